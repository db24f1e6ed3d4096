import { isDeepStrictEqual } from 'node:util';
import { LocatorError } from '../../errors/locator-error.js';
import { fromPointer, type Path, valueAt } from '../../runtime/path.js';
import { isPlain } from '../../runtime/values.js';
import type { Placed } from '../read/source.js';
import { type Bundle, fileOf } from './bundle.js';
import { draftOf } from './dialects.js';
import { subschemas } from './walk.js';

/** A place in a schema document. */
export interface Node {
  document: Placed;
  steps: Path;
}

export const valueOfNode = ({ document, steps }: Node) => valueAt(document.value, steps);

export const placeOf = (node: Node): Placed => ({
  source: node.document.source,
  path: [...node.document.path, ...node.steps],
  value: valueOfNode(node),
});

const isSame = (a: Node, b: Node) => a.document === b.document && isDeepStrictEqual(a.steps, b.steps);

/** The base of a document without `$id`. It only has to be the same for all, and to take relative URIs. */
const NO_BASE = 'schema:/';

function absolute(reference: string, base: string): string {
  return URL.canParse(reference, base) ? new URL(reference, base).href : reference;
}

function idOf(node: Node): string | undefined {
  const id = valueAt(valueOfNode(node), [draftOf(node.document) === '04' ? 'id' : '$id']);
  return typeof id === 'string' ? id : undefined;
}

/** The innermost schema around `node` that has an `$id`, else the document; and its URI. */
export function resourceOf({ document, steps }: Node): Node & { uri: string } {
  let resource = { document, steps: [] as Path, uri: NO_BASE };
  for (let length = 0; length <= steps.length; length++) {
    const node = { document, steps: steps.slice(0, length) };
    const [id] = idOf(node)?.split('#') ?? [];
    if (id) resource = { ...node, uri: absolute(id, resource.uri) };
  }
  return resource;
}

/** The name under which a `$dynamicRef` finds the schema; empty for the `$recursiveRef` of 2019-09. */
export function dynamicAnchorOf(node: Node): string | undefined {
  const schema = valueOfNode(node);
  if (!isPlain(schema)) return undefined;
  return typeof schema.$dynamicAnchor === 'string'
    ? schema.$dynamicAnchor
    : schema.$recursiveAnchor
      ? ''
      : undefined;
}

const NAMING = ['$id', 'id', '$anchor', '$dynamicAnchor', '$recursiveAnchor'];

/** Finds what a `$ref` means: a file, else a schema with that `$id`, else one that the `ajv` option added. */
export class References {
  readonly #named = new Map<Placed, Node[]>();

  constructor(
    private readonly bundle: Bundle,
    private readonly added: ReadonlyMap<string, Placed>,
  ) {}

  /** Undefined if it leads nowhere, or to several that differ. Throws if it leads to a file that is faulty. */
  resolve($ref: string, from: Node): Node | undefined {
    const [address = '', ...rest] = $ref.split('#');
    const resource = address === '' ? resourceOf(from) : this.#resource(address, from);
    if (!resource) return undefined;
    let fragment = rest.join('#');
    try {
      fragment = decodeURIComponent(fragment);
    } catch {
      // A lone "%" is meant as itself.
    }
    if (fragment === '' || fragment === '/') return resource;
    if (fragment.startsWith('/')) {
      const steps = [...resource.steps, ...fromPointer(fragment, valueOfNode(resource))];
      return { document: resource.document, steps };
    }
    return this.namedIn(resource).find((node) =>
      [valueAt(valueOfNode(node), ['$anchor']), dynamicAnchorOf(node), idOf(node)?.split('#')[1]].includes(
        fragment,
      ),
    );
  }

  /** The schemas of one resource that have an id or an anchor. */
  namedIn(resource: Node): Node[] {
    return this.#allNamed(resource.document).filter((node) => isSame(resourceOf(node), resource));
  }

  #allNamed(document: Placed): Node[] {
    const nodes =
      this.#named.get(document) ??
      subschemas(document.value, true).flatMap(([schema, steps]) =>
        NAMING.some((keyword) => keyword in schema && !isPlain(schema[keyword])) ? { document, steps } : [],
      );
    this.#named.set(document, nodes);
    return nodes;
  }

  #resource(address: string, from: Node): Node | undefined {
    const { root, files } = this.bundle;
    const isAdded = [...this.added.values()].includes(from.document);
    const file = isAdded ? undefined : files.get(fileOf(address, from.document.source.dir) ?? '');
    if (file && !(file instanceof LocatorError)) return { document: file, steps: [] };

    const around = resourceOf(from);
    const uri = absolute(address, around.uri);
    if (uri === around.uri) return around;
    const readable = [...files.values()].filter((one): one is Placed => !(one instanceof LocatorError));
    for (const document of new Set([from.document, root, ...readable, ...this.added.values()])) {
      const matches = this.#allNamed(document).filter(
        (node) => idOf(node)?.split('#')[0] && resourceOf(node).uri === uri,
      );
      const [first] = matches;
      if (!first) continue;
      return matches.every((node) => isDeepStrictEqual(valueOfNode(node), valueOfNode(first)))
        ? first
        : undefined;
    }
    const document = this.added.get(address) ?? this.added.get(uri);
    if (document) return { document, steps: [] };
    if (file) throw file;
    return undefined;
  }
}
