import { TestRepo } from '@orb/testing/repo';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { parseTouchedPaths, touchedPaths } from './history';
import { ObjectReader } from './object-reader';
import { parseObjectText } from './object-text';
import { localRefs, parseRefs } from './refs';
import { parseTree } from './revision-trees';

test('touched paths survive any file name, and a clean merge touches nothing', async () => {
  const repo = TestRepo.init({ a: '1' });
  const base = repo.git('rev-parse', 'HEAD');
  const names = [':100644 odd', 'line\nbreak', 'größe 日本.rs', 'a'.repeat(40)].sort();
  const odd = repo.commit('odd', Object.fromEntries(names.map((name) => [name, '1'])));
  repo.git('checkout', '-q', '-b', 'side', base);
  const side = repo.commit('side', { b: '1' });
  repo.git('merge', '-q', '--no-edit', 'main');
  const touched = await touchedPaths(repo.root, base, repo.git('rev-parse', 'HEAD'));
  const byCommit = touched
    .filter(({ paths }) => paths.length > 0)
    .map(({ commit, paths }) => [commit, paths.sort()]);
  expect(Object.fromEntries(byCommit)).toEqual({ [odd]: names, [side]: ['b'] });
});

test('objects of any size arrive whole and in order, around a missing and an oversized one', async () => {
  const sizes = [0, 1, 65_535, 65_536, 300_000];
  const repo = TestRepo.init(Object.fromEntries(sizes.map((size) => [size, '\n'.repeat(size)])));
  const objects = new ObjectReader(repo.root);
  onTestFinished(() => objects.close());
  const refused = [objects.read('1'.repeat(40)), objects.read('HEAD:300000', 10)].map((read) =>
    read.catch(({ code }) => code),
  );
  const read = await Promise.all(sizes.map((size) => objects.read(`HEAD:${size}`)));
  expect(read.map(({ content }) => content.toString())).toEqual(
    sizes.map((size) => '\n'.repeat(size)),
  );
  expect(await Promise.all(refused)).toEqual(['missing-object', 'too-large']);
});

test.each([
  ['garbage', 'not an id\n'],
  ['nothing', ''],
  ['an absent object', `${'1'.repeat(40)}\n`],
])('a tag that holds %s is an error, not a missing tag', async (_, content) => {
  const repo = TestRepo.init({ a: '1' });
  repo.write({ '.git/refs/tags/c/v0.0.1': content });
  await expect(localRefs(repo.root)).rejects.toMatchObject({ code: 'git-failed' });
});

test('a message is decoded as labelled, or else as Latin-1', () => {
  const commit = (header, bytes) => ({
    type: 'commit',
    content: Buffer.concat([
      Buffer.from(`committer A <a> 5 +0000\n${header}\n`),
      Buffer.from(bytes),
    ]),
  });
  expect(parseObjectText(commit('', [0x63, 0x61, 0x66, 0xe9]))).toMatchObject({
    message: 'café',
    time: 5,
  });
  expect(parseObjectText(commit('encoding KOI8-R\n', [0xc4, 0xc1])).message).toBe('да');
  expect(parseObjectText(commit('encoding nonsense\n', [0x61])).message).toBe('a');
});

test("any output is parsed, or refused as git's failure", () => {
  const piece = fc.oneof(
    fc.constantFrom(
      '\0',
      '\n',
      '\n\n',
      ' ',
      '\t',
      ':',
      '^{}',
      '100644 ',
      'a'.repeat(40),
      'tagger ',
      'encoding ',
      '1e400',
    ),
    fc.string({ unit: 'binary', maxLength: 4 }),
  );
  const parsers = [
    (text) => parseRefs(text),
    (text) => parseTouchedPaths(text),
    (text) => parseTree(Buffer.from(text), 20),
    (text) =>
      new Date(
        parseObjectText({ type: 'tag', content: Buffer.from(text) }).time * 1000,
      ).toISOString(),
  ];
  const property = fc.property(
    fc.array(piece, { maxLength: 20 }),
    fc.constantFrom(...parsers),
    (pieces, parse) => {
      try {
        return parse(pieces.join('')) !== undefined;
      } catch (error) {
        return error.code === 'git-failed';
      }
    },
  );
  fc.assert(property, { seed: 8, numRuns: 5000 });
});
