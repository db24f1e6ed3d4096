import { formatPosition } from '../../errors/fault.js';
import type { LocatorError } from '../../errors/locator-error.js';
import type { Environment } from '../../runtime/variables.js';
import type { ReportConfig, ServiceConfig } from '../config.js';
import { LIMITS, TOO_MANY_KEYS } from '../limits.js';
import { blame, inside, type Source } from '../read/source.js';
import { type Draft, overlay, readDraft } from './draft.js';
import { complete, type Layers } from './extends.js';
import { topField } from './include.js';
import { expand } from './matrix.js';

/** What `discover` found, and the files it could not load. */
export interface Discovered {
  drafts: (Draft & { key: string })[];
  errors: LocatorError[];
}

/** Every entry of a config, complete. Abstract ones are among them. */
export interface Composed {
  reports: Map<string, Draft>;
  services: Map<string, Draft>;
}

/** The `base` of the highest layer that sets one. */
export function baseDraft(sources: readonly Source[]): Draft | undefined {
  const base = sources.map((source) => topField(source, 'base')).findLast(Boolean);
  return base && readDraft({ kind: 'base', key: undefined }, base);
}

/** The entries of one section by their keys as written, with later files laid over earlier ones. */
function writtenEntries(sources: readonly Source[], kind: 'report' | 'service'): Iterable<Draft> {
  const entries = new Map<string, Draft>();
  for (const source of sources) {
    const section = topField(source, `${kind}s`);
    if (!section) continue;
    for (const key of Object.keys(section.value)) {
      const value = section.value[key] as ReportConfig | ServiceConfig | string;
      entries.set(key, overlay(entries.get(key), readDraft({ kind, key }, inside(section, key, value))));
    }
  }
  return entries.values();
}

function clash(first: Draft, second: Draft): LocatorError {
  const origin = ({ fields, place }: Draft) =>
    fields.matrix
      ? `the matrix at ${formatPosition(place.source.position(place.path))}`
      : fields.module?.value;
  const reason =
    first.fields.matrix && first.place === second.place
      ? 'the matrix yields this key twice. Use each of its names in the key, and list each value once.'
      : `this key is generated twice, by ${origin(first)} and by ${origin(second)}. Rename or exclude one.`;
  return blame(second.place, second)('CONFIG_INVALID', reason);
}

/** Turns config files, lowest layer first, into entries. Runs no user code. */
export function compose(sources: readonly Source[], discovered: Discovered, env: Environment): Composed {
  let keys = 0;

  function section(kind: 'report' | 'service', found: Discovered): Map<string, Draft> {
    const all = new Map<string, Layers>();
    const add = (entry: Draft & { key: string }, layer: keyof Layers) => {
      const layers = all.get(entry.key) ?? {};
      if (layers[layer]) throw clash(layers[layer], entry);
      if (!all.has(entry.key) && ++keys > LIMITS.keys) {
        throw blame(entry.place)('LIMIT_EXCEEDED', TOO_MANY_KEYS);
      }
      layers[layer] = entry;
      all.set(entry.key, layers);
    };
    for (const entry of found.drafts) add(entry, 'generated');
    for (const template of writtenEntries(sources, kind)) {
      const layer = template.fields.matrix ? 'generated' : 'written';
      if (layer === 'written' && !template.key?.includes('${'))
        add(template as Draft & { key: string }, layer);
      else for (const entry of expand(template)) add(entry, layer);
    }
    return complete(all, env, found.errors.length > 0);
  }

  return {
    reports: section('report', discovered),
    services: section('service', { drafts: [], errors: [] }),
  };
}
