const FENCE = /^\s{0,8}(`{3,20}(?!.*`)|~{3,20})/;
const TAGS = /<\/?(details|blockquote|pre)\b|<!--|-->/gi;
const MAX_DEPTH = 100;

/** A fence that is never closed is more likely an underline, or a compiler's `~~~`. */
function outsideFences(lines: readonly string[]): string[] {
  const kept: string[] = [];
  let open: { fence: string; at: number } | undefined;
  for (const line of lines) {
    const fence = FENCE.exec(line)?.[1];
    if (open && fence?.startsWith(open.fence)) {
      kept.splice(open.at, Infinity, '');
      open = undefined;
      continue;
    }
    if (fence) open ??= { fence, at: kept.length };
    kept.push(line);
  }
  return kept;
}

/**
 * Bots cut long quotations short, so a block that starts a line runs to the end if it is never
 * closed. Within a sentence, an unclosed tag is only a mention of one.
 */
function outsideHtml(lines: readonly string[]): string[] {
  const kept: string[] = [];
  const open: { name: string; at: number; startsLine: boolean }[] = [];
  for (const line of lines) {
    const at = kept.push(line) - 1;
    for (const { 0: tag, 1: element = 'comment', index } of line.matchAll(TAGS)) {
      const name = element.toLowerCase();
      if (tag !== '-->' && tag[1] !== '/') {
        if (open.length < MAX_DEPTH)
          open.push({ name, at, startsLine: index < 8 && line.slice(0, index).trim() === '' });
        continue;
      }
      const depth = open.findLastIndex((block) => block.name === name);
      const [block] = depth < 0 ? [] : open.splice(depth);
      if (block) kept.length = Math.min(kept.length, block.at + (block.startsLine ? 0 : 1));
    }
  }
  return kept.slice(0, open.find(({ startsLine }) => startsLine)?.at);
}

/** The lines of a message's body that are its author's: no code fence, `<details>` or comment. */
export function ownLines(lines: readonly string[]): string[] {
  return outsideHtml(outsideFences(lines));
}
