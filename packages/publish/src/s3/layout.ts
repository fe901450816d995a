import { checkFolderName } from '../release-files';
import { ATTEMPT_ID } from '../server-attempt';
import type { Bucket } from './bucket';
import { ObjectFiles } from './object-files';

const ATTEMPT_KEY = new RegExp(`^(.+?/v[^/]+)/(${ATTEMPT_ID})/(.+)$`, 's');

/** Where things lie in a bucket: `<tag>/<file>`, and before that `.pending/<tag>/<id>/<file>`. */
export class Layout {
  readonly root: string;
  readonly pending: string;

  constructor(
    readonly bucket: Bucket,
    prefix: string | undefined,
  ) {
    this.root = prefix ? `${prefix}/` : '';
    this.pending = `${this.root}.pending/`;
  }

  /** What lies in a tag's folder, be it a whole release or not. */
  releaseFiles(tag: string): ObjectFiles {
    checkFolderName(tag);
    return new ObjectFiles(this.bucket, `${this.root}${tag}/`);
  }

  /** `release.json` is what makes a release. */
  async published(tag: string): Promise<ObjectFiles | undefined> {
    const files = this.releaseFiles(tag);
    return (await files.hasRecord()) ? files : undefined;
  }
}

/** `key` starts after `.pending/`. */
export function parseAttemptKey(key: string): { tag: string; id: string; name: string } | [] {
  const [, tag, id, name] = ATTEMPT_KEY.exec(key) ?? [];
  return tag && id && name ? { tag, id, name } : [];
}
