import {
  type FileTree,
  type InputRules,
  type PathVerdict,
  type Reason,
  withFiles,
} from '@orb/core';

/** Inputs that any kind of component can have, besides those that its own rules know. */
export interface ExtraInputs {
  /** The files that count, by path. Those that do not exist are left out of a listing. */
  at(tree: FileTree): Promise<ReadonlyMap<string, PathVerdict>>;
  /** `found` are the reasons that there are already. */
  compare(base: FileTree, head: FileTree, found: readonly Reason[]): Promise<Reason[]>;
}

export function withExtra(name: string, rules: InputRules, extra: ExtraInputs): InputRules {
  return {
    async at(tree) {
      const [inputs, verdicts] = await Promise.all([rules.at(tree), extra.at(tree)]);
      if (!inputs) return undefined;
      const explain = (path: string): PathVerdict => {
        const [own, added] = [inputs.explain(path), verdicts.get(path)];
        const wins = own.counts === 'no' || (own.counts === 'meaning' && added?.counts === 'yes');
        return added && wins ? added : own;
      };
      return {
        explain,
        async list() {
          const own = await inputs.list();
          const paths = new Set(own.files.map(({ path }) => path));
          for (const path of verdicts.keys()) if (await tree.entry(path)) paths.add(path);
          return { ...own, files: [...paths].sort().map((path) => ({ path, ...explain(path) })) };
        },
      };
    },
    async compare(base, head) {
      const own = await rules.compare(base, head);
      if (own.some(({ kind }) => kind === 'added')) return own;
      const more = await extra.compare(base, head, own);
      if (more.length === 0) return own;
      const files = more.flatMap((reason) => (reason.kind === 'files' ? reason.files : []));
      return withFiles(name, [...own, ...more.filter(({ kind }) => kind !== 'files')], files);
    },
  };
}
