import parseSpdx from 'spdx-expression-parse';
import { CRATES_IO, type LinkedCrate } from './linked-crates';

/** A URL that may be published: without a password, and with only what RFC 3987 allows. */
function publicUrl(text: string): string | undefined {
  if (!URL.canParse(text)) return undefined;
  const url = new URL(text);
  url.password = '';
  if (url.protocol.startsWith('http')) url.username = '';
  return url.href.replace(/[ "<>\\^`{|}]/g, encodeURIComponent);
}

/** Where a crate that is not from crates.io can be had, as a package URL's qualifier. */
function qualifierOf(source: string | undefined): string {
  if (source === undefined || source === CRATES_IO) return '';
  const [, kind, address = '', commit] = /^(\w+)\+([^?#]*)[^#]*(?:#(.*))?$/.exec(source) ?? [];
  const url = publicUrl(address) ?? '';
  return kind === 'git'
    ? `?vcs_url=${encodeURIComponent(`git+${url}@${commit}`)}`
    : `?repository_url=${encodeURIComponent(url)}`;
}

export function packageUrl({ name, version, source }: LinkedCrate): string {
  const path = [name, version].map(encodeURIComponent).join('@');
  return `pkg:cargo/${path}${qualifierOf(source)}`;
}

/** A crate in a folder can have the name and version of one on crates.io. */
export function referenceOf(crate: LinkedCrate): string {
  return crate.source === undefined ? `path:${crate.name}@${crate.version}` : packageUrl(crate);
}

function licenceOf(text: string): object {
  // Older crates write `MIT/Apache-2.0`.
  const expression = text.trim().replace(/\s*\/\s*/g, ' OR ');
  try {
    parseSpdx(expression);
    return { expression };
  } catch {
    return { license: { name: text } };
  }
}

/** A crate as a CycloneDX component. */
export function crateComponent(crate: LinkedCrate): object {
  const { name, version, checksum, license } = crate;
  const repository = publicUrl(crate.repository);
  return {
    type: 'library',
    'bom-ref': referenceOf(crate),
    name,
    version,
    purl: packageUrl(crate),
    licenses: license ? [licenceOf(license)] : undefined,
    hashes: checksum && [{ alg: 'SHA-256', content: checksum }],
    externalReferences: repository && [{ type: 'vcs', url: repository }],
  };
}
