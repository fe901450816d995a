import type { Progress, Reporter } from '@orb/core';
import type { PublishedRelease } from '../destination';
import { sideBySide } from '../network/side-by-side';
import type { ReleaseFile } from '../release-files';
import { ATTEMPT_ID, type Intent, ServerAttempt, newAttemptId } from '../server-attempt';
import { LayerFiles, publishedIn } from './layer-files';
import { EMPTY_CONFIG, formatManifest, formatWithdrawn } from './manifest';
import { registryTag } from './names';
import type { Repository } from './repository';

const ATTEMPT_TAG = new RegExp(`^pending-(${ATTEMPT_ID})(?:-([0-9a-f]{16}))?-(v.+)$`);

/** An attempt's tag, in parts. An intent is a copy of an attempt whose tag names its contents. */
export interface AttemptName {
  readonly id: string;
  readonly contents?: string | undefined;
  /** The registry's tag for the release. */
  readonly version: string;
}

export function parseAttemptTag(tag: string): AttemptName | [] {
  const [, id, contents, version] = ATTEMPT_TAG.exec(tag) ?? [];
  return id && version ? { id, contents, version } : [];
}

/** The names of all attempts at one release, from every page of tags. */
export async function attemptNamesAt(repository: Repository, tag: string): Promise<AttemptName[]> {
  const names = (await repository.tags()).flatMap(parseAttemptTag);
  return names.filter(({ version }) => version === registryTag(tag));
}

/**
 * One attempt: a manifest under a tag of its own, which keeps its blobs from being collected.
 * Publishing writes the same layers under the release's tag.
 */
export class OciAttempt extends ServerAttempt<LayerFiles> {
  private readonly reference: string;

  constructor(
    private readonly repository: Repository,
    tag: string,
    { id, contents }: Omit<AttemptName, 'version'>,
    reporter: Reporter,
  ) {
    super(tag, id, reporter);
    this.reference = ['pending', id, contents, registryTag(tag)].filter(Boolean).join('-');
  }

  /** False once it is withdrawn, and for another component whose name differs only by case. */
  async exists(): Promise<boolean> {
    return (await this.files()).layers.length > 0;
  }

  /** GitHub's registry, like many, cannot delete. There the tag is pointed at nothing instead. */
  async discard(): Promise<void> {
    const manifest = await this.repository.manifest(this.reference);
    if (manifest?.tag !== this.tag || (await this.repository.deleteManifest(manifest.digest)))
      return;
    await this.repository.putManifest(this.reference, formatWithdrawn());
  }

  protected async files(): Promise<LayerFiles> {
    const manifest = await this.repository.manifest(this.reference);
    const layers = manifest?.tag === this.tag ? manifest.files : [];
    return new LayerFiles(this.repository, this.tag, this.reference, layers);
  }

  protected published(): Promise<PublishedRelease | undefined> {
    return publishedIn(this.repository, this.tag);
  }

  protected async store(files: readonly ReleaseFile[], progress: Progress): Promise<void> {
    await sideBySide([...files, EMPTY_CONFIG], (file) =>
      this.repository.putBlob(file, file === EMPTY_CONFIG ? undefined : progress),
    );
    await this.point(files);
  }

  protected async reveal({ layers }: LayerFiles): Promise<boolean> {
    if (await this.published()) return false;
    await this.repository.putManifest(registryTag(this.tag), formatManifest(this.tag, layers));
    return true;
  }

  protected async announce({ layers }: LayerFiles, contents: string): Promise<() => Promise<void>> {
    const intent = this.sibling({ id: newAttemptId(), contents });
    await intent.point(layers);
    return () => intent.discard();
  }

  protected async intents(): Promise<Intent<LayerFiles>[]> {
    const intents: Intent<LayerFiles>[] = [];
    for (const name of await attemptNamesAt(this.repository, this.tag)) {
      if (!name.contents) continue;
      const attempt = this.sibling(name);
      if (await attempt.exists()) intents.push({ contents: name.contents, attempt });
    }
    return intents;
  }

  private sibling(name: Omit<AttemptName, 'version'>): OciAttempt {
    return new OciAttempt(this.repository, this.tag, name, this.reporter);
  }

  private point(layers: LayerFiles['layers']): Promise<void> {
    const manifest = formatManifest(this.tag, layers, this.reference);
    return this.repository.putManifest(this.reference, manifest);
  }
}
