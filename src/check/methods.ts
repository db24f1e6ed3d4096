// Checks that a service has the method that `input` or `dispose` names, without making the service.

import type { ConfiguredName, Entry } from '../core/catalog.js';
import { isClass, type LoadedExport } from '../core/exports.js';
import { loadExport } from '../core/load-export.js';
import { getServiceMethod } from '../core/services.js';
import type { Snapshot } from '../core/snapshot.js';
import type { ErrorSite } from '../errors/problem.js';

/** Whether the code of a class or its ancestors mentions `name`, or adds properties that it does not name. */
function couldAddProperty(type: unknown, name: string): boolean {
  if (typeof type !== 'function') return false;
  const code = String(type);
  const mentionsName = code.split(/[^\p{ID_Continue}$]+/u).includes(name);
  const addsUnnamed = /Object\.(?:assign|define)|Proxy|this\[/.test(code);
  return mentionsName || addsUnnamed || couldAddProperty(Object.getPrototypeOf(type), name);
}

/** Without an instance, a method is known to be missing only if the class neither has it nor could add it. */
export function checkMethod(
  { usage, value }: LoadedExport,
  name: ConfiguredName,
  serviceKey: string,
  site: ErrorSite,
): void {
  const text = name.value;
  if (usage === 'value') getServiceMethod(value, name, serviceKey, site);
  if (usage !== 'new' || !isClass(value) || couldAddProperty(value, text)) return;
  getServiceMethod((value as { prototype: object }).prototype, name, serviceKey, site);
}

export async function checkInput(entry: Entry, { services, catalog }: Snapshot): Promise<void> {
  const { input } = entry;
  // A service that is unknown, or that does not load, is reported elsewhere.
  if (!input || !services.has(input.service.value)) return;
  const key = input.service.value;
  const site = { subject: entry, env: catalog.env };
  const service = services.getEntry(key);
  if (!service) getServiceMethod(services.getProvided(key), input.method, key, site);
  const exported = service && (await loadExport(service, catalog).catch(() => undefined));
  if (exported) checkMethod(exported, input.method, key, site);
}
