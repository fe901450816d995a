import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Ajv } from 'ajv';
import addFormats from 'ajv-formats';
import type { Reply, Route } from './exchange';

interface Body {
  readonly $ref?: string;
  readonly content?: Record<string, { schema?: { properties?: object } }>;
}

interface Parameter {
  readonly $ref?: string;
  readonly name?: string;
  readonly in?: string;
  readonly required?: boolean;
}

interface Described {
  readonly parameters?: Parameter[];
  readonly requestBody?: Body;
  readonly responses: Record<string, Body | undefined>;
}

interface Description {
  readonly paths: Record<string, Record<string, Described | undefined> | undefined>;
  readonly components: Record<string, Record<string, object>>;
}

export interface Observed {
  readonly route: Route;
  readonly url: URL;
  readonly json: Readonly<Record<string, unknown>>;
  readonly reply: Reply;
}

/** Ajv takes `nullable` only beside a `type`, and then still wants null in any `enum`. */
function mendNullable(node: unknown): void {
  if (typeof node !== 'object' || node === null) return;
  const schema = node as Record<string, unknown>;
  if (schema.nullable === true && Array.isArray(schema.enum) && !schema.enum.includes(null)) {
    schema.enum.push(null);
  }
  if (typeof schema.nullable === 'boolean' && !schema.type) delete schema.nullable;
  Object.values(schema).forEach(mendNullable);
}

/** Holds requests and replies against GitHub's published OpenAPI description. */
export class OpenApiCheck {
  private readonly description: Description;
  private readonly ajv = new Ajv({ strict: false, validateSchema: false, logger: false });

  constructor() {
    const file = '@octokit/openapi/generated/api.github.com.json';
    const text = readFileSync(createRequire(import.meta.url).resolve(file), 'utf8');
    this.description = JSON.parse(text) as Description;
    const { schemas } = this.description.components;
    addFormats(this.ajv);
    for (const [name, schema] of Object.entries(schemas ?? {})) {
      this.ajv.addSchema(retarget(schema), name);
    }
  }

  violations({ route, url, json, reply }: Observed): string[] {
    const described =
      this.description.paths[`/repos/{owner}/{repo}${route.path}`]?.[route.method.toLowerCase()];
    const found = described
      ? [
          ...this.checkQuery(described, url),
          ...this.checkRequest(described, json),
          ...this.checkReply(described, reply),
        ]
      : ['no such operation'];
    return found.map((violation) => `${route.method} ${route.path}: ${violation}`);
  }

  private checkQuery({ parameters = [] }: Described, { searchParams }: URL): string[] {
    const query = parameters.map((one) => this.resolve(one)).filter((one) => one.in === 'query');
    const unknown = [...searchParams.keys()].filter((key) => !query.some((q) => q.name === key));
    const missing = query.filter(({ name = '', required }) => required && !searchParams.has(name));
    return [
      ...unknown.map((name) => `unknown parameter ${name}`),
      ...missing.map(({ name }) => `missing parameter ${name}`),
    ];
  }

  private checkRequest({ requestBody }: Described, json: object): string[] {
    const schema = requestBody?.content?.['application/json']?.schema;
    const unknown = Object.keys(json).filter((key) => !(key in (schema?.properties ?? {})));
    const wrong = schema ? this.validate('request', schema, json) : [];
    return [...unknown.map((key) => `unknown field ${key}`), ...wrong];
  }

  private checkReply({ responses }: Described, { status, json }: Reply): string[] {
    const response = responses[status];
    // The description leaves out many errors that any operation can give.
    if (!response && status < 400) return [`undescribed status ${status}`];
    const fallback = { $ref: '#/components/schemas/basic-error' };
    const stated = response && this.resolve(response).content?.['application/json']?.schema;
    const schema = stated ?? (status >= 400 ? fallback : undefined);
    if (!schema) return json === undefined ? [] : [`a body with status ${status}`];
    // Its prose describes the state `starter`, which its schema omits.
    const text = JSON.stringify(json ?? null).replaceAll('"state":"starter"', '"state":"open"');
    return this.validate('reply', schema, JSON.parse(text));
  }

  private validate(what: string, schema: object, data: unknown): string[] {
    const key = JSON.stringify(schema);
    let adapted = adaptedSchemas.get(key);
    if (!adapted) adaptedSchemas.set(key, (adapted = retarget(schema)));
    const check = this.ajv.compile(adapted);
    return check(data) ? [] : [this.ajv.errorsText(check.errors, { dataVar: what })];
  }

  private resolve<T extends { $ref?: string }>(item: T): T {
    const [, , kind = '', name = ''] = item.$ref?.split('/') ?? [];
    return (this.description.components[kind]?.[name] as T | undefined) ?? item;
  }
}

/** Ajv knows a compiled schema again only by its identity. */
const adaptedSchemas = new Map<string, object>();

/** Each named schema is registered on its own, so that only those in use are compiled. */
function retarget(schema: object): object {
  const copy = JSON.parse(JSON.stringify(schema).replaceAll('#/components/schemas/', '')) as object;
  mendNullable(copy);
  return copy;
}
