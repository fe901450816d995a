import { execFileSync } from 'node:child_process';
import { CargoSite } from '@orb/testing/cargo-site';
import { describe, expect, it } from 'vitest';

const INPUTS = {
  'crates/app/src/main.rs': 'include_str!("../../../data/deep/motd.txt");',
  'crates/app/one line.cfg': 'no line end',
  'crates/app/blob.bin': '\0\n',
  'crates/app/id.c': '$Id$',
  'data/deep/motd.txt': 'a\nb\n',
};

/** The inputs as git would check them out. */
function checkedOut({ root }: CargoSite): string[] {
  return Object.keys(INPUTS).map((path) =>
    execFileSync('git', ['cat-file', '--filters', `HEAD:${path}`], { cwd: root }).toString('hex'),
  );
}

describe('.gitattributes', () => {
  it.for([
    ['.gitattributes', '*.txt text eol=crlf', true],
    ['.gitattributes', '/data/**/motd.* eol=crlf', true],
    ['data/.gitattributes', 'deep/[!x]*.txt text=auto eol=crlf', true],
    ['.gitattributes', '[attr]dos eol=crlf\n*.txt dos', true],
    ['crates/.gitattributes', '*.c ident', true],
    ['.gitattributes', '*.bin eol=crlf', true],
    ['.gitattributes', '* text=auto eol=lf\n*.rs linguist-vendored diff=rust', false],
    ['.gitattributes', '*.txt eol=crlf\ndata/** binary', false],
    ['.gitattributes', '*.txt eol=crlf\nmotd.txt !eol', false],
    ['.gitattributes', 'data eol=crlf\ndata/ eol=crlf\ndata/*.txt eol=crlf\n# * eol=crlf', false],
    ['.gitattributes', '"one line.cfg" eol=crlf\n*.bin text=auto eol=crlf\n*.txt ident', false],
    ['.gitattributes', '*.bat eol=crlf\n*.{txt,md} eol=crlf', false],
  ] as const)(
    'counts just where git changes an input: %s with %j',
    async ([path, text, differs]) => {
      const site = CargoSite.create(INPUTS);
      const before = checkedOut(site);
      const reasons = await site.change({ [path]: `${text}\n` });
      expect(checkedOut(site).join() !== before.join()).toBe(differs);
      expect(reasons).toEqual(differs ? [expect.stringMatching(`^app: .* in ${path}$`)] : []);
    },
  );
});
