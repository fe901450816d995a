/** Text as a YAML scalar. */
export function quoted(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

/** Joins the parts that are there, each on its own lines. */
export function lines(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join('\n');
}

export function indented(spaces: number, text: string): string {
  return text.replace(/^(?=.)/gm, ' '.repeat(spaces));
}

/** A YAML key with these lines under it, or nothing where there are none. */
export function section(key: string, ...parts: (string | false | undefined)[]): string {
  const body = lines(...parts);
  return body && `${key}\n${indented(2, body)}`;
}
