// Links a schema: it copies all that the schema refers to into one schema of one dialect. The later steps,
// and the users of `describe`, then need to know nothing of files, ids, anchors or older drafts. For example,
//
//   reports.yaml:  schema: { properties: { range: { $ref: "common.yaml#/$defs/range" } } }
//   common.yaml:   $defs: { range: { properties: { from: { $ref: "#day" } } }, d: { $anchor: day, format: date } }
//
// becomes
//
//   properties: { range: { $ref: "#/$defs/range" } }
//   $defs: { range: { properties: { from: { $ref: "#/$defs/d" } } }, d: { format: date } }
//
// The root is copied first. Each reference on the way gives its target a name under `$defs`, and the targets
// are copied in turn. A `$dynamicRef` is resolved here too, so a target that is reached in several dynamic
// scopes is copied once for each.

import { parse } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Subject } from '../errors/problem.js';
import { quote } from '../errors/wording.js';
import { mapSubschemas } from '../json-schema/subschemas.js';
import type { Located } from '../parse/source.js';
import type { Path } from '../util/path.js';
import { isPlainObject, type PlainObject } from '../util/values.js';
import { DIALECT_URIS, type Dialect, getDraft, translateToDialect } from './dialects.js';
import { schemaError } from './mistakes.js';
import {
  getDynamicAnchor,
  getNodeValue,
  getResource,
  type LinkedSchema,
  locateNode,
  type ReferenceResolver,
  type SchemaNode,
} from './references.js';

/** For each name, the outermost dynamic anchor on the way to a schema. */
type DynamicScope = ReadonlyMap<string, SchemaNode>;

/**
 * These keywords are dropped once the references are resolved. One with the wrong type stays, to be reported.
 */
const IDENTITY_KEYWORDS: Record<string, string> = {
  $id: 'string',
  id: 'string',
  $schema: 'string',
  $anchor: 'string',
  $dynamicAnchor: 'string',
  $recursiveAnchor: 'boolean',
};

export class SchemaLinker {
  readonly #linked: LinkedSchema = {
    schema: undefined,
    writtenDefinitions: [],
    origins: new Map(),
    unchanged: true,
  };
  readonly #pointers = new Map<string, string>();
  readonly #definitions = new Map<string, [SchemaNode, DynamicScope]>();
  readonly #documents: Located[] = [];
  readonly #definitionsKeyword: string;

  constructor(
    private readonly references: ReferenceResolver,
    private readonly dialect: Dialect,
    private readonly subject: Subject,
    private readonly isMetaSchema: (uri: string) => boolean,
  ) {
    this.#definitionsKeyword = dialect === '07' ? 'definitions' : '$defs';
  }

  link(document: Located): LinkedSchema {
    const linked = this.#linked;
    const root = { document, steps: [] };
    const scope = this.#enterResource(root, new Map());
    this.#pointers.set(this.#identify(root, scope), '#');
    const schema = this.#copy(root, scope);
    const definitions: [string, unknown][] = [];
    // A map's iteration also visits what is added on the way.
    for (const [name, [node, inner]] of this.#definitions) definitions.push([name, this.#copy(node, inner)]);
    linked.schema = schema;
    if (!isPlainObject(schema)) return linked;

    if (definitions.length > 0) schema[this.#definitionsKeyword] = Object.fromEntries(definitions);
    const { $schema } = document.value as PlainObject;
    if (this.#documents.some(getDraft) || this.dialect !== '2020-12')
      schema.$schema = DIALECT_URIS[this.dialect];
    const [written, used] = [$schema, schema.$schema].map((uri) => String(uri).replace('#', ''));
    linked.unchanged &&= this.#documents.length === 1 && written === used;
    return linked;
  }

  /** Copies one schema and its subschemas. Without a scope, it does not follow their references. */
  #copy(node: SchemaNode, outer: DynamicScope | undefined): unknown {
    const located = locateNode(node);
    const { value } = located;
    if (!isPlainObject(value)) return value;
    const scope = outer && ('$id' in value ? this.#enterResource(node, outer) : outer);
    const within = (steps: Path) => ({ document: node.document, steps: [...node.steps, ...steps] });

    const schema: PlainObject = {};
    for (const [keyword, part] of Object.entries(value)) {
      if (part === undefined || keyword === '__proto__' || typeof part === IDENTITY_KEYWORDS[keyword])
        continue;
      if ((keyword === '$defs' || keyword === 'definitions') && isPlainObject(part)) {
        const holder = {
          [keyword]: mapSubschemas(keyword, part, (_, steps) => this.#copy(within(steps), undefined)),
        };
        this.#linked.writtenDefinitions.push(holder);
        this.#linked.origins.set(holder, node);
      } else schema[keyword] = mapSubschemas(keyword, part, (_, steps) => this.#copy(within(steps), scope));
    }
    const before = { ...schema };
    translateToDialect(schema, located, getDraft(node.document) ?? undefined, this.dialect);
    this.#linked.unchanged &&= !('id' in value) && isDeepStrictEqual(before, schema);
    this.#linked.origins.set(schema, node);
    if (scope) this.#rewriteReferences(schema, node, scope);
    return schema;
  }

  #rewriteReferences(schema: PlainObject, node: SchemaNode, scope: DynamicScope): void {
    const keywords = this.dialect === '07' ? ['$ref'] : ['$ref', '$dynamicRef', '$recursiveRef'];
    const [first, ...more] = keywords.flatMap((keyword) => {
      const reference = schema[keyword];
      if (typeof reference !== 'string') return [];
      if (keyword !== '$ref') {
        delete schema[keyword];
        this.#linked.unchanged = false;
      }
      return this.#pointerFor(keyword, reference, node, scope);
    });
    if (first !== undefined) schema.$ref = first;
    if (more.length > 0) schema.allOf = [schema.allOf ?? [], more.map(($ref) => ({ $ref }))].flat();
  }

  #pointerFor(keyword: string, reference: string, from: SchemaNode, scope: DynamicScope): string {
    let target = this.references.resolve(reference, from);
    const value = target && getNodeValue(target);
    if (!target || !(isPlainObject(value) || typeof value === 'boolean')) {
      if (this.isMetaSchema(reference)) return reference;
      const advice = /^https?:/.test(reference) ? ' $ref reaches local files, never the network.' : '';
      throw schemaError(
        from,
        { path: [keyword], message: `leads nowhere: ${quote(reference)}.${advice}` },
        this.subject,
      );
    }
    const anchor = getDynamicAnchor(target);
    if (keyword !== '$ref' && anchor !== undefined && reference.endsWith(`#${anchor}`)) {
      target = scope.get(anchor) ?? target;
    }

    const inner = this.#enterResource(getResource(target), scope);
    const id = this.#identify(target, inner);
    if (!this.#pointers.has(id)) {
      const { file, origin } = target.document.source;
      const word = target.steps.at(-1) ?? parse(file ?? ('label' in origin ? origin.label : '')).name;
      const stem = String(word).replace(/[^\w.-]|^_/g, '-') || 'schema';
      let name = stem;
      for (let n = 2; this.#definitions.has(name); n++) name = `${stem}${n}`;
      this.#definitions.set(name, [target, inner]);
      this.#pointers.set(id, `#/${this.#definitionsKeyword}/${name}`);
    }
    return this.#pointers.get(id) as string;
  }

  #enterResource(resource: SchemaNode, scope: DynamicScope): DynamicScope {
    const { document } = resource;
    if (!this.#documents.includes(document)) {
      this.#documents.push(document);
      if (getDraft(document) === null) {
        const uri = quote(String((document.value as PlainObject).$schema));
        const message = `is ${uri}, but must name draft-04, draft-06, draft-07, 2019-09 or 2020-12.`;
        throw schemaError({ document, steps: [] }, { path: ['$schema'], message }, this.subject);
      }
    }
    const inner = new Map(scope);
    for (const node of this.references.namedIn(resource)) {
      const anchor = getDynamicAnchor(node);
      if (anchor !== undefined && !inner.has(anchor)) inner.set(anchor, node);
    }
    return inner;
  }

  #identify(node: SchemaNode, scope: DynamicScope): string {
    const nodes = [node, ...scope.values()];
    return JSON.stringify(nodes.map(({ document, steps }) => [this.#documents.indexOf(document), steps]));
  }
}
