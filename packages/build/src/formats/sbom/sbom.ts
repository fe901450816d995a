import { createHash } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { formatDocument } from '@orb/core';
import { hashArtifact } from '@orb/disk';
import { commitTime } from '../../release-variables';
import type { Compiled, CompiledBinary, Format, Sources } from '../format';
import { sbomName } from '../package-names';
import { crateComponent, referenceOf } from './crate-component';
import { linkedCrates } from './linked-crates';

/** A UUID of version 8, which may be made from content: a random one would not reproduce. */
function serialNumberOf(content: object): string {
  const hex = createHash('sha256').update(JSON.stringify(content)).digest('hex');
  return hex.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, 'urn:uuid:$1-$2-8$3-8$4-$5');
}

async function binaryComponent({ name, extension, path }: CompiledBinary): Promise<object> {
  const { sha256 } = await hashArtifact(path, name);
  return { type: 'file', name: name + extension, hashes: [{ alg: 'SHA-256', content: sha256 }] };
}

async function billOfMaterials(sources: Sources, build: Compiled): Promise<object> {
  const { request } = sources;
  const crates = await linkedCrates(sources, build);
  const [own, ...libraries] = crates.map(crateComponent);
  const properties = {
    commit: request.commit,
    target: build.triple,
    flavor: build.flavor,
    features: build.features.join(','),
  };
  const content = {
    metadata: {
      timestamp: new Date(Number(await commitTime(request)) * 1000).toISOString(),
      tools: { components: [{ type: 'application', name: 'nx-orb-release' }] },
      component: {
        ...own,
        type: 'application',
        components: await Promise.all(
          build.binaries.toSorted((a, b) => (a.name < b.name ? -1 : 1)).map(binaryComponent),
        ),
      },
      properties: Object.entries(properties)
        .filter(([, value]) => value)
        .map(([name, value]) => ({ name: `nx-orb-release:${name}`, value })),
    },
    components: libraries,
    dependencies: crates.map((crate) => ({
      ref: referenceOf(crate),
      dependsOn: [...crate.dependencies].map(referenceOf),
    })),
  };
  const serialNumber = serialNumberOf(content);
  return { bomFormat: 'CycloneDX', specVersion: '1.5', serialNumber, version: 1, ...content };
}

/** A CycloneDX bill of materials of one build. */
export const sbom: Format = {
  async pack(packing, build) {
    const name = sbomName(packing.request.component.name, build, packing.builds);
    const path = join(packing.scratch, name);
    await writeFile(path, formatDocument(await billOfMaterials(packing, build)));
    return [{ name, path, label: `the SBOM for ${build.triple}` }];
  },
};
