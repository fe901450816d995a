// Releases archives to the GitHub stand-in, has mise install one, and runs it. A test starts this
// in a network namespace that has only loopback, since mise would otherwise call its own servers.
import { startGitHubStandIn } from '../github-stand-in';
import { Monorepo } from '../testing/monorepo';
import { type Result, run } from '../testing/run';
import { scratchDirectory } from '../testing/scratch';

const SWITCHED_OFF = [
  ...['AUTO_UPDATE', 'USE_VERSIONS_HOST', 'USE_VERSIONS_HOST_TRACK'],
  ...['GITHUB_ATTESTATIONS', 'GITHUB_GITHUB_ATTESTATIONS', 'SLSA', 'GITHUB_SLSA'],
];

function succeeded(result: Result): Result {
  if (result.status !== 0) throw new Error(result.output);
  return result;
}

const repo = Monorepo.create({
  destinations: [{ type: 'github' }],
  formats: ['archive', 'deb'],
  sbom: true,
  profile: 'dev',
});
const github = await startGitHubStandIn({ gitDirectory: repo.remote.root });
try {
  succeeded(await repo.orb('release solo', github.env));
  const home = scratchDirectory('home');
  const variables = [
    ...[`HOME=${home}`, 'PATH=/usr/bin:/bin', 'CI=true', 'MISE_DISABLE_UPDATE_WARNING=1'],
    ...SWITCHED_OFF.map((name) => `MISE_${name}=0`),
  ];
  const tool = `github:${github.repository}[api_url=${github.apiUrl},version_prefix=solo/v]@0.0.1+KK`;
  const mise = [process.env.ORB_TEST_MISE ?? 'mise', 'exec', tool, '--', 'solo'];
  process.stdout.write(succeeded(await run(home, 'env', ['-i', ...variables, ...mise])).stdout);
} finally {
  await github.close();
}
