import { parse } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Subject } from '../../errors/fault.js';
import { quote } from '../../errors/wording.js';
import type { Path } from '../../runtime/path.js';
import { type Data, isPlain } from '../../runtime/values.js';
import type { Placed } from '../read/source.js';
import { type Dialect, draftOf, translate, URIS } from './dialects.js';
import { problem } from './mistakes.js';
import {
  dynamicAnchorOf,
  type Node,
  placeOf,
  type References,
  resourceOf,
  valueOfNode,
} from './references.js';
import { mapSchemas } from './walk.js';

/** A schema that stands alone, in one dialect: each `$ref` is `#`, one of its definitions, or a meta-schema. */
export interface Linked {
  schema: unknown;
  /** Every definition as it was written, used or not, to be searched for mistakes. */
  spare: unknown[];
  /** Where each schema in those two was written. */
  origins: Map<unknown, Node>;
  /** Whether the schema as written would do just as well for another validator. */
  unchanged: boolean;
}

/** Name → the outermost dynamic anchor on the way to a schema. */
type Scope = ReadonlyMap<string, Node>;

/** What has done its work once the references are resolved, and the type that it must have for that. */
const IDENTITY: Record<string, string> = {
  $id: 'string',
  id: 'string',
  $schema: 'string',
  $anchor: 'string',
  $dynamicAnchor: 'string',
  $recursiveAnchor: 'boolean',
};

/**
 * Copies all that a schema reaches into one. Defaults, the search for mistakes, ajv and `describe` then need to
 * know nothing of files, ids, anchors or older drafts. A `$dynamicRef` is resolved here too: what is reached in
 * several scopes is copied once for each.
 */
export class Linker {
  readonly #linked: Linked = { schema: undefined, spare: [], origins: new Map(), unchanged: true };
  readonly #pointers = new Map<string, string>();
  readonly #definitions = new Map<string, [Node, Scope]>();
  readonly #documents: Placed[] = [];
  readonly #home: string;

  constructor(
    private readonly references: References,
    private readonly dialect: Dialect,
    private readonly subject: Subject,
    private readonly isMetaSchema: (uri: string) => boolean,
  ) {
    this.#home = dialect === '07' ? 'definitions' : '$defs';
  }

  link(document: Placed): Linked {
    const linked = this.#linked;
    const root = { document, steps: [] };
    const scope = this.#enter(root, new Map());
    this.#pointers.set(this.#identify(root, scope), '#');
    const schema = this.#copy(root, scope);
    const definitions: [string, unknown][] = [];
    // A map's iteration also visits what is added on the way.
    for (const [name, [node, inner]] of this.#definitions) definitions.push([name, this.#copy(node, inner)]);
    linked.schema = schema;
    if (!isPlain(schema)) return linked;

    if (definitions.length > 0) schema[this.#home] = Object.fromEntries(definitions);
    const { $schema } = document.value as Data;
    if (this.#documents.some(draftOf) || this.dialect !== '2020-12') schema.$schema = URIS[this.dialect];
    const [written, used] = [$schema, schema.$schema].map((uri) => String(uri).replace('#', ''));
    linked.unchanged &&= this.#documents.length === 1 && written === used;
    return linked;
  }

  /** Without a scope, it is a spare copy, whose references are not followed. */
  #copy(node: Node, outer: Scope | undefined): unknown {
    const placed = placeOf(node);
    const { value } = placed;
    if (!isPlain(value)) return value;
    const scope = outer && ('$id' in value ? this.#enter(node, outer) : outer);
    const within = (steps: Path) => ({ document: node.document, steps: [...node.steps, ...steps] });

    const schema: Data = {};
    for (const [keyword, part] of Object.entries(value)) {
      if (part === undefined || keyword === '__proto__' || typeof part === IDENTITY[keyword]) continue;
      if ((keyword === '$defs' || keyword === 'definitions') && isPlain(part)) {
        const holder = {
          [keyword]: mapSchemas(keyword, part, (_, steps) => this.#copy(within(steps), undefined)),
        };
        this.#linked.spare.push(holder);
        this.#linked.origins.set(holder, node);
      } else schema[keyword] = mapSchemas(keyword, part, (_, steps) => this.#copy(within(steps), scope));
    }
    const before = { ...schema };
    translate(schema, placed, draftOf(node.document) ?? undefined, this.dialect);
    this.#linked.unchanged &&= !('id' in value) && isDeepStrictEqual(before, schema);
    this.#linked.origins.set(schema, node);
    if (scope) this.#redirect(schema, node, scope);
    return schema;
  }

  #redirect(schema: Data, node: Node, scope: Scope): void {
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

  #pointerFor(keyword: string, reference: string, from: Node, scope: Scope): string {
    let target = this.references.resolve(reference, from);
    const value = target && valueOfNode(target);
    if (!target || !(isPlain(value) || typeof value === 'boolean')) {
      if (this.isMetaSchema(reference)) return reference;
      const advice = /^https?:/.test(reference) ? ' $ref reaches local files, never the network.' : '';
      throw problem(
        from,
        { path: [keyword], message: `leads nowhere: ${quote(reference)}.${advice}` },
        this.subject,
      );
    }
    const anchor = dynamicAnchorOf(target);
    if (keyword !== '$ref' && anchor !== undefined && reference.endsWith(`#${anchor}`)) {
      target = scope.get(anchor) ?? target;
    }

    const inner = this.#enter(resourceOf(target), scope);
    const id = this.#identify(target, inner);
    if (!this.#pointers.has(id)) {
      const { file, origin } = target.document.source;
      const word = target.steps.at(-1) ?? parse(file ?? ('label' in origin ? origin.label : '')).name;
      const stem = String(word).replace(/[^\w.-]|^_/g, '-') || 'schema';
      let name = stem;
      for (let n = 2; this.#definitions.has(name); n++) name = `${stem}${n}`;
      this.#definitions.set(name, [target, inner]);
      this.#pointers.set(id, `#/${this.#home}/${name}`);
    }
    return this.#pointers.get(id) as string;
  }

  #enter(resource: Node, scope: Scope): Scope {
    const { document } = resource;
    if (!this.#documents.includes(document)) {
      this.#documents.push(document);
      if (draftOf(document) === null) {
        const uri = quote(String((document.value as Data).$schema));
        const message = `is ${uri}, but must name draft-04, draft-06, draft-07, 2019-09 or 2020-12.`;
        throw problem({ document, steps: [] }, { path: ['$schema'], message }, this.subject);
      }
    }
    const inner = new Map(scope);
    for (const node of this.references.namedIn(resource)) {
      const anchor = dynamicAnchorOf(node);
      if (anchor !== undefined && !inner.has(anchor)) inner.set(anchor, node);
    }
    return inner;
  }

  #identify(node: Node, scope: Scope): string {
    const nodes = [node, ...scope.values()];
    return JSON.stringify(nodes.map(({ document, steps }) => [this.#documents.indexOf(document), steps]));
  }
}
