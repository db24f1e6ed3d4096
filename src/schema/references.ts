import { isDeepStrictEqual } from 'node:util';
import { LocatorError } from '../errors/locator-error.js';
import { listSubschemas } from '../json-schema/subschemas.js';
import type { Located } from '../parse/source.js';
import { getAtPath, type Path, parsePointer } from '../util/path.js';
import { isPlainObject } from '../util/values.js';
import { getReferencedFile, listReadableFiles, type SchemaBundle } from './bundle.js';
import { getDraft } from './dialects.js';

/** A place in a schema document. */
export interface SchemaNode {
  document: Located;
  steps: Path;
}

export const getNodeValue = ({ document, steps }: SchemaNode) => getAtPath(document.value, steps);

export const locateNode = (node: SchemaNode): Located => ({
  source: node.document.source,
  path: [...node.document.path, ...node.steps],
  value: getNodeValue(node),
});

const isSameNode = (a: SchemaNode, b: SchemaNode) =>
  a.document === b.document && isDeepStrictEqual(a.steps, b.steps);

/**
 * The base URI of a document without `$id`. Any URI will do, as long as relative URIs can be resolved against
 * it.
 */
const NO_BASE = 'schema:/';

function toAbsoluteUri(reference: string, base: string): string {
  return URL.canParse(reference, base) ? new URL(reference, base).href : reference;
}

function getSchemaId(node: SchemaNode): string | undefined {
  const id = getAtPath(getNodeValue(node), [getDraft(node.document) === '04' ? 'id' : '$id']);
  return typeof id === 'string' ? id : undefined;
}

/**
 * Returns the innermost schema around a node that has an `$id`, or else the whole document, together with its
 * URI.
 */
export function getResource({ document, steps }: SchemaNode): SchemaNode & { uri: string } {
  let resource = { document, steps: [] as Path, uri: NO_BASE };
  for (let length = 0; length <= steps.length; length++) {
    const node = { document, steps: steps.slice(0, length) };
    const [id] = getSchemaId(node)?.split('#') ?? [];
    if (id) resource = { ...node, uri: toAbsoluteUri(id, resource.uri) };
  }
  return resource;
}

/** Returns the name under which a `$dynamicRef` finds the schema. It is empty for the `$recursiveRef` of 2019-09. */
export function getDynamicAnchor(node: SchemaNode): string | undefined {
  const schema = getNodeValue(node);
  if (!isPlainObject(schema)) return undefined;
  if (typeof schema.$dynamicAnchor === 'string') return schema.$dynamicAnchor;
  return schema.$recursiveAnchor ? '' : undefined;
}

const NAMING_KEYWORDS = ['$id', 'id', '$anchor', '$dynamicAnchor', '$recursiveAnchor'];

/**
 * Finds the target of a `$ref`. It tries a file, then a schema with that `$id`, and then one that the `ajv`
 * option added.
 */
export class ReferenceResolver {
  readonly #named = new Map<Located, SchemaNode[]>();

  constructor(
    private readonly bundle: SchemaBundle,
    private readonly added: ReadonlyMap<string, Located>,
  ) {}

  /**
   * Returns undefined if there is no target, or if there are several that differ. It throws if the target is
   * in a broken file.
   */
  resolve($ref: string, from: SchemaNode): SchemaNode | undefined {
    const [address = '', ...rest] = $ref.split('#');
    const resource = address === '' ? getResource(from) : this.#resource(address, from);
    if (!resource) return undefined;
    let fragment = rest.join('#');
    try {
      fragment = decodeURIComponent(fragment);
    } catch {
      // A lone "%" is meant as itself.
    }
    if (fragment === '' || fragment === '/') return resource;
    if (fragment.startsWith('/')) {
      const steps = [...resource.steps, ...parsePointer(fragment, getNodeValue(resource))];
      return { document: resource.document, steps };
    }
    return this.namedIn(resource).find((node) =>
      [
        getAtPath(getNodeValue(node), ['$anchor']),
        getDynamicAnchor(node),
        getSchemaId(node)?.split('#')[1],
      ].includes(fragment),
    );
  }

  /** Lists the schemas of one resource that have an id or an anchor. */
  namedIn(resource: SchemaNode): SchemaNode[] {
    return this.#allNamed(resource.document).filter((node) => isSameNode(getResource(node), resource));
  }

  #allNamed(document: Located): SchemaNode[] {
    const nodes =
      this.#named.get(document) ??
      listSubschemas(document.value, true).flatMap(([schema, steps]) =>
        NAMING_KEYWORDS.some((keyword) => keyword in schema && !isPlainObject(schema[keyword]))
          ? { document, steps }
          : [],
      );
    this.#named.set(document, nodes);
    return nodes;
  }

  #resource(address: string, from: SchemaNode): SchemaNode | undefined {
    const { root, files } = this.bundle;
    const isAdded = [...this.added.values()].includes(from.document);
    const file = isAdded ? undefined : files.get(getReferencedFile(address, from.document.source.dir) ?? '');
    if (file && !(file instanceof LocatorError)) return { document: file, steps: [] };

    const around = getResource(from);
    const uri = toAbsoluteUri(address, around.uri);
    if (uri === around.uri) return around;
    const readable = listReadableFiles(this.bundle);
    for (const document of new Set([from.document, root, ...readable, ...this.added.values()])) {
      const matches = this.#allNamed(document).filter(
        (node) => getSchemaId(node)?.split('#')[0] && getResource(node).uri === uri,
      );
      const [first] = matches;
      if (!first) continue;
      return matches.every((node) => isDeepStrictEqual(getNodeValue(node), getNodeValue(first)))
        ? first
        : undefined;
    }
    const document = this.added.get(address) ?? this.added.get(uri);
    if (document) return { document, steps: [] };
    if (file) throw file;
    return undefined;
  }
}

/**
 * A schema that stands alone, in one dialect. Each `$ref` is `#`, one of its own definitions, or a
 * meta-schema.
 */
export interface LinkedSchema {
  schema: unknown;
  /** Every definition as it was written, whether it is used or not. These are searched for mistakes too. */
  writtenDefinitions: unknown[];
  /** Where each subschema was written. */
  origins: Map<unknown, SchemaNode>;
  /** Whether the schema as it was written would work just as well in another validator. */
  unchanged: boolean;
}
