import { compareVersions } from '@orb/core';
import { ModelHistory } from '@orb/testing/model-history';
import fc from 'fast-check';
import { expect, test } from 'vitest';

const BRANCHES = ['main', 'main', 'main', 'release/a', 'release/a', 'release/b', 'topic'];
const branch = fc.constantFrom(...BRANCHES);
const side = fc.constantFrom(...BRANCHES.filter((name) => name !== 'main'));
const back = fc.nat(3);
const kind = (name, fields, weight = 1) => ({
  weight,
  arbitrary: fc.record({ do: fc.constant(name), ...fields }, { noNullPrototype: true }),
});
const release = { branch, suffix: fc.constantFrom('KK', 'KK', 'JJ', 'LL'), detached: fc.boolean() };
const step = fc.constantFrom('patch', 'patch', 'minor', 'major');

const events = fc.array(
  fc.oneof(
    kind('edit', { branch, step }, 3),
    kind('ship', { ...release, step }, 8),
    kind('release', { ...release, back }, 3),
    kind('try', release),
    kind('cut', { branch: side, back }, 4),
    kind('merge', { branch, from: branch, squash: fc.boolean() }, 2),
    kind('revert', { branch, back }),
    kind('reset', { branch, back }),
    kind('reword', { branch, back }),
    kind('delete', { branch: side }),
    kind('yank', { back }),
  ),
  { maxLength: 40, size: 'max' },
);

/** Plays events on a model, and holds each automatic release against the rules. */
class Play {
  /** What `lock` chose from the trunk, each with the tips that the trunk has had since it dropped it. */
  chosen = [];

  constructor(model, seen) {
    Object.assign(this, { model, seen });
  }

  firstParents(name) {
    const line = [this.model.tips.get(name)];
    for (const id of line) line.push(...this.model.commits.get(id).parents.slice(0, 1));
    return line;
  }

  at(name, back) {
    const line = this.firstParents(name);
    return line[Math.min(back, line.length - 1)];
  }

  move(name, commit) {
    this.model.tips.set(name, commit);
    if (name !== 'main') return;
    const kept = this.model.history(commit);
    for (const one of this.chosen) if (!kept.includes(one.tag.commit)) one.successors.push(commit);
  }

  commit(name, edits, step, ...merged) {
    this.move(name, this.model.add([this.at(name, 0), ...merged], new Set(edits), step));
  }

  edits(name, back = 0) {
    return [...this.model.editsOf(this.at(name, back))];
  }

  edit({ branch, step }) {
    this.commit(branch, [...this.edits(branch), `e${this.model.commits.size}`], step);
  }

  cut({ branch, back }) {
    if (!this.model.tips.has(branch)) this.move(branch, this.at('main', back));
  }

  merge({ branch, from, squash }) {
    if (!this.model.tips.has(from) || from === branch) return;
    const merged = squash ? [] : [this.at(from, 0)];
    this.commit(branch, [...this.edits(branch), ...this.edits(from)], 'patch', ...merged);
  }

  revert({ branch, back }) {
    this.commit(branch, this.edits(branch).toReversed().toSpliced(back, 1).toReversed(), 'patch');
  }

  reset({ branch, back }) {
    this.move(branch, this.at(branch, back + 1));
  }

  reword({ branch, back }) {
    const line = this.firstParents(branch)
      .slice(0, -1)
      .slice(0, back + 1)
      .reverse();
    let tip = this.at(branch, line.length);
    for (const id of line) {
      const { parents, edits, step } = this.model.commits.get(id);
      tip = this.model.add([tip, ...parents.slice(1)], edits, step);
    }
    this.move(branch, tip);
  }

  delete({ branch }) {
    this.model.tips.delete(branch);
  }

  yank({ back }) {
    const tag = this.model.tags.at(-1 - back);
    if (tag) this.model.yanked[tag.name] = 'bad';
  }

  ship(event) {
    this.edit(event);
    return this.release(event);
  }

  try(event) {
    return this.release(event, 'beta');
  }

  /** Where the trunk is skipped, `lock` is not left with other code that no branch has. */
  expectNothingStale(suffix, head) {
    const { model } = this;
    const locked = model.locked(suffix);
    const newest = model.tags
      .filter(({ version }) => !version.prerelease)
      .sort((a, b) => compareVersions(a.version, b.version))
      .at(-1);
    if (!locked || locked !== newest || model.sameFiles(locked.commit, head)) return;
    const held = [...model.tips.values()].some((tip) => model.history(tip).includes(locked.commit));
    expect(held, `${locked.name} is replaced`).toBe(true);
  }

  async release({ branch, back = 0, suffix, detached }, prerelease = null) {
    if (branch === 'topic' && !prerelease) return;
    const { model, seen } = this;
    const head = this.at(branch, back);
    const request = { orbRelease: suffix, prerelease, releaseAs: null, force: false };
    const plan = () => model.plan(head, detached ? undefined : branch, request);
    const planned = await plan();
    const atTrunkTip = head === model.tips.get('main') && !(branch !== 'main' && !detached);
    seen.add(planned.refusal?.code ?? planned.reason?.split(' ')[0] ?? 'released');
    for (const remark of planned.remarks ?? [])
      seen.add(/below it$|no room|compared/.exec(remark)?.[0]);
    if (atTrunkTip) expect(planned.refusal, 'the trunk is never refused').toBeUndefined();
    if (!planned.tag && atTrunkTip && !prerelease) this.expectNothingStale(suffix, head);
    if (!planned.tag) return;

    const versions = model.tags.map(({ name }) => name.split('+')[0]);
    expect(versions, 'no version is taken twice').not.toContain(`app/v${planned.version}`);
    const tag = model.tag(planned.tag, head);
    expect((await plan()).reason, 'a release settles it').toBe(`unchanged since ${tag.name}`);
    if (prerelease) return;
    if (atTrunkTip) expect(model.locked(suffix), 'the trunk is what is locked').toBe(tag);
    if (model.locked(suffix) !== tag) return;

    const history = model.history(head);
    for (const { tag: before, successors } of this.chosen) {
      if (before.orbRelease !== suffix || before.name in model.yanked) continue;
      const holds = [before.commit, ...successors].some((wanted) =>
        history.some(
          (id) => id === wanted || (successors.length > 0 && model.sameFiles(id, wanted)),
        ),
      );
      expect(holds, `${tag.name} holds ${before.name}, or what the trunk put in its place`).toBe(
        true,
      );
    }
    if (this.firstParents('main').includes(head)) this.chosen.push({ tag, successors: [] });
  }
}

test.each([
  ['0.0.x', {}, '0.0.0'],
  ['whole numbers', {}, '5.2.1'],
  ['conventional', { versioning: 'conventional' }, '1.2.3'],
  ['conventional below one', { versioning: 'conventional', stayBelowOne: true }, '0.2.3'],
])(
  'in generated histories under %s, no version repeats and lock never goes back',
  async (_, options, manifest) => {
    const seen = new Set();
    const property = fc.asyncProperty(events, async (happenings) => {
      const play = new Play(new ModelHistory(options, manifest), seen);
      for (const event of happenings) {
        if (event.do === 'cut' || play.model.tips.has(event.branch ?? 'main'))
          await play[event.do](event);
      }
      if (options.stayBelowOne)
        expect(play.model.tags.filter(({ version }) => version.major > 0)).toEqual([]);
    });
    await fc.assert(property, { seed: 11, numRuns: 1500 });
    expect([...seen]).toEqual(
      expect.arrayContaining(['released', 'unchanged', 'already', 'behind', 'compared']),
    );
    expect(seen).toContain(manifest === '0.0.0' ? 'no-room' : 'below it');
  },
);
