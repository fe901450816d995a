import { formatDocument } from '@orb/core';
import type { Files } from '../testing/scratch';

export const NODE_APP = 'orb-dashboard';

function manifest(name: string, version: string, rest = ''): string {
  return `[package]\nname = "${name}"\nversion = "${version}"\nedition = "2021"\n${rest}`;
}

export function library(slots: number): Files {
  return { 'slots/src/lib.rs': `pub fn slot_count() -> u8 {\n    ${slots}\n}\n` };
}

export function dashboard(greeting: string): Files {
  return { 'dashboard/src/index.js': `console.log('${greeting}');\n` };
}

export function nxJson(agentFormats: readonly string[]): Files {
  const components = { 'orb-update-agent': { formats: agentFormats, sbom: true } };
  const options = { orbRelease: 'KK', nxProjects: [NODE_APP], components };
  const plugins = [{ plugin: 'nx-orb-release', options }];
  return { 'nx.json': formatDocument({ defaultBase: 'main', analytics: false, plugins }) };
}

/** Two Rust binaries, a library that only one of them uses, and a Node app. */
export const SAMPLE: Files = {
  '.gitignore': 'node_modules\n.nx/\ndist/\ntarget/\n',
  'package.json': formatDocument({ name: 'sample', private: true }),
  'Cargo.toml': '[workspace]\nresolver = "2"\nmembers = ["slots", "ui", "update-agent"]\n',
  'Cargo.lock': `version = 3

[[package]]
name = "orb-slots"
version = "0.0.0"

[[package]]
name = "orb-ui"
version = "0.0.0"

[[package]]
name = "orb-update-agent"
version = "5.2.1"
dependencies = [
 "orb-slots",
]
`,
  'slots/Cargo.toml': manifest('orb-slots', '0.0.0'),
  ...library(1),
  'ui/Cargo.toml': manifest('orb-ui', '0.0.0'),
  'ui/src/main.rs': 'fn main() {\n    println!("orb-ui {}", env!("CARGO_PKG_VERSION"));\n}\n',
  'update-agent/Cargo.toml': manifest(
    'orb-update-agent',
    '5.2.1',
    `description = "Keeps an orb up to date"
license = "MIT"

[dependencies]
orb-slots = { path = "../slots" }

[package.metadata.deb]
maintainer = "The sample <sample@example.com>"
maintainer-scripts = "debian/"
assets = [["target/release/orb-update-agent", "/usr/bin/", "755"]]
systemd-units = [{ unit-name = "orb-update-agent" }]
`,
  ),
  'update-agent/debian/orb-update-agent.service': `[Unit]
Description=Keeps an orb up to date

[Service]
Type=oneshot
ExecStart=/usr/bin/orb-update-agent

[Install]
WantedBy=multi-user.target
`,
  'update-agent/src/main.rs': `fn main() {
    let version = env!("CARGO_PKG_VERSION");
    println!("orb-update-agent {version}, slots: {}", orb_slots::slot_count());
}
`,
  'dashboard/project.json': formatDocument({
    name: NODE_APP,
    targets: {
      build: { command: 'node dashboard/build.js', outputs: ['{workspaceRoot}/dist/dashboard'] },
    },
  }),
  'dashboard/build.js':
    "require('node:fs').cpSync('dashboard/src', 'dist/dashboard', { recursive: true });\n",
  ...dashboard('All orbs are well.'),
};
