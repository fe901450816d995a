/** Other people's text as one line, without the characters that steer a terminal or reorder text. */
export function oneLine(text: string, maxLength = 300): string {
  const line = text
    .slice(0, maxLength * 4)
    .replace(/[\p{Cc}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]/gu, ' ')
    .replace(/ {2,}/g, ' ')
    .trim();
  const characters = [...line];
  return characters.length > maxLength ? `${characters.slice(0, maxLength - 1).join('')}…` : line;
}

/**
 * Other people's text for use inside a line of Markdown: no HTML, link, image, table cell or
 * mention. A zero-width space after `@` is what keeps GitHub from notifying anyone.
 */
export function escapeMarkdown(text: string, maxLength?: number): string {
  return oneLine(text, maxLength)
    .replace(/&(?=#?\w{1,32};)/g, '&amp;')
    .replace(/</g, '&lt;')
    .replace(/[\\`*[\]|~]|^[#>+-]|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])/gu, '\\$&')
    .replace(/@(?=\w)/g, '@\u200b');
}

/** Any text as one word of a POSIX shell. */
export function quoteForSh(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}
