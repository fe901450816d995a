import { ReleaseError } from '@orb/core';
import { type YAMLMap, isMap, isNode, isScalar, isSeq, parseAllDocuments } from 'yaml';

export const ROOT_FILE = '.gitlab-ci.yml';

/** GitLab's last stage where a pipeline names none. */
const DEFAULT_STAGE = 'deploy';

/** The pipeline is the last document: a `spec` header may come before it. */
function pipelineOf(text: string): YAMLMap | undefined {
  const documents = parseAllDocuments(text, { uniqueKeys: false, logLevel: 'silent' });
  const [error] = documents.flatMap(({ errors }) => errors);
  const contents = documents.at(-1)?.contents;
  if (!error && isMap(contents) && !contents.flow) return contents;
  if (!error && (!contents || (isScalar(contents) && contents.value === null))) return undefined;
  throw new ReleaseError(
    'invalid-document',
    `${ROOT_FILE} is not a YAML mapping in block style${error ? `: see line ${error.linePos?.[0].line}` : ''}.`,
    'Correct that file.',
  );
}

/** `.post` will not do, since GitLab starts no pipeline that has jobs there alone. */
export function lastStage(text: string): string {
  const stages = pipelineOf(text)?.get('stages', true);
  const names = isSeq(stages) ? (stages.toJSON() as unknown[]).flat() : [];
  const last = names.findLast((name) => typeof name === 'string' && !/^\.(pre|post)$/.test(name));
  return typeof last === 'string' ? last : DEFAULT_STAGE;
}

export function hasKey(text: string, ...path: string[]): boolean {
  return pipelineOf(text)?.hasIn(path) === true;
}

/** The text with one more local `include`. Every other line stays as it was written. */
export function withInclude(text: string, path: string): string {
  const eol = text.includes('\r\n') ? '\r\n' : '\n';
  const item = `- local: ${path}${eol}`;
  const pair = pipelineOf(text)?.items.find(({ key }) => isScalar(key) && key.value === 'include');
  if (!pair) {
    const gap = text === '' ? '' : text.endsWith('\n') ? eol : eol + eol;
    return `${text}${gap}include:${eol}  ${item}`;
  }
  const { key, value } = pair;
  if (!isNode(key) || !isNode(value) || !key.range || !value.range) return text;
  if (JSON.stringify(value.toJSON() ?? '').includes(path)) return text;

  const [start, end] = value.range;
  const [before, written, after] = [text.slice(0, start), text.slice(start, end), text.slice(end)];
  const column = ' '.repeat(start - (before.lastIndexOf('\n') + 1));
  if (isSeq(value) && !value.flow) return before + item + column + written + after;
  if (isSeq(value))
    return `${before}[{ local: ${path} }${value.items.length > 0 ? ', ' : ''}${written.slice(1)}${after}`;
  if (isMap(value) && !value.flow) {
    const deeper = written.replace(/\n(?=[^\r\n])/g, '\n  ');
    return `${before}${item}${column}- ${deeper}${after}`;
  }
  const items = [`{ local: ${path} }`, ...(written ? [JSON.stringify(value.toJSON())] : [])];
  return `${before}${before.endsWith(':') ? ' ' : ''}[${items.join(', ')}]${after}`;
}
