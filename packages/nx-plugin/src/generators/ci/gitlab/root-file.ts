import { ReleaseError } from '@orb/core';
import { type YAMLMap, isMap, isNode, isScalar, isSeq, parseAllDocuments } from 'yaml';

export const ROOT_FILE = '.gitlab-ci.yml';

/** GitLab's last stage where a pipeline names none. */
const DEFAULT_STAGE = 'deploy';

/** The pipeline is the last document: a `spec` header may come before it. */
function pipelineOf(text: string): { map: YAMLMap; data: Record<string, unknown> } | undefined {
  const documents = parseAllDocuments(text, { uniqueKeys: false, logLevel: 'silent' });
  const [error] = documents.flatMap(({ errors }) => errors);
  const last = documents.at(-1);
  const map = last?.contents;
  if (!error && isMap(map) && !map.flow)
    return { map, data: last?.toJS({ maxAliasCount: -1 }) as Record<string, unknown> };
  if (!error && (!map || (isScalar(map) && map.value === null))) return undefined;
  throw new ReleaseError(
    'invalid-document',
    `${ROOT_FILE} is not a YAML mapping in block style${error ? `: see line ${error.linePos?.[0].line}` : ''}.`,
    'Correct that file.',
  );
}

/** `.post` will not do, since GitLab starts no pipeline that has jobs there alone. */
export function lastStage(text: string): string {
  const stages = [pipelineOf(text)?.data.stages].flat(2);
  const last = stages.findLast((name) => name !== '.pre' && name !== '.post');
  return typeof last === 'string' ? last : DEFAULT_STAGE;
}

export function hasKey(text: string, ...path: string[]): boolean {
  return pipelineOf(text)?.map.hasIn(path) === true;
}

/** The text with one more local `include`. Every other line stays as it was written. */
export function withInclude(text: string, path: string): string {
  const eol = text.includes('\r\n') ? '\r\n' : '\n';
  const item = `- local: ${path}${eol}`;
  const { map, data } = pipelineOf(text) ?? {};
  if (JSON.stringify(data?.include ?? '').includes(path)) return text;
  const pair = map?.items.find(({ key }) => isScalar(key) && key.value === 'include');
  if (!pair) {
    const gap = text === '' ? '' : text.endsWith('\n') ? eol : eol + eol;
    return `${text}${gap}include:${eol}  ${item}`;
  }
  const { value } = pair;
  const [start, end] = (isNode(value) && value.range) || [0, 0];
  const [before, written, after] = [text.slice(0, start), text.slice(start, end), text.slice(end)];
  const column = ' '.repeat(start - (before.lastIndexOf('\n') + 1));
  if (isSeq(value) && !value.flow) return before + item + column + written + after;
  if (isSeq(value))
    return `${before}[{ local: ${path} }${value.items.length > 0 ? ', ' : ''}${written.slice(1)}${after}`;
  if (isMap(value) && !value.flow) {
    const deeper = written.replace(/\n(?=[^\r\n])/g, '\n  ');
    return `${before}${item}${column}- ${deeper}${after}`;
  }
  const items = [
    `{ local: ${path} }`,
    ...[data?.include ?? []].flat().map((other) => JSON.stringify(other)),
  ];
  return `${before}${before.endsWith(':') ? ' ' : ''}[${items.join(', ')}]${after}`;
}
