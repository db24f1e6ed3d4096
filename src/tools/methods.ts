import { type Entry, inputNames } from '../load/compose/draft.js';
import { fillText } from '../load/compose/templates.js';
import type { Placed } from '../load/read/source.js';
import { isClass } from '../runtime/exports.js';
import type { Registry } from '../runtime/registry.js';
import { methodOf } from '../runtime/services.js';
import { loadTarget, type Target } from '../runtime/target.js';

/** Whether the code of a class or its ancestors mentions `name`, or adds properties that it does not name. */
function couldAdd(type: unknown, name: string): boolean {
  if (typeof type !== 'function') return false;
  const code = String(type);
  const mentions = code.split(/[^\p{ID_Continue}$]+/u).includes(name);
  return (
    mentions ||
    /Object\.(?:assign|define)|Proxy|this\[/.test(code) ||
    couldAdd(Object.getPrototypeOf(type), name)
  );
}

/** Without an instance, a method is known to be missing only if the class neither has it nor could add it. */
export function checkMethod(
  target: Target,
  name: Placed<string>,
  service: string,
  entry: Entry,
  registry: Registry,
): void {
  const { env } = registry.context;
  const text = fillText(name, entry, env);
  if (target.use === 'as it is') methodOf(target.value, name, service, entry, env);
  if (target.use !== 'new' || !isClass(target.value)) return;
  if (couldAdd(target.value, text)) return;
  methodOf((target.value as { prototype: object }).prototype, name, service, entry, env);
}

export async function checkInput(entry: Entry, registry: Registry): Promise<void> {
  const { services, context } = registry;
  const input = inputNames(entry);
  if (!input) return;
  const { method } = input;
  const key = fillText(input.service, entry, context.env);
  const service = services.entries.get(key);
  if (services.provided.has(key)) methodOf(services.provided.get(key), method, key, entry, context.env);
  else if (service) {
    // A service that does not load is reported under its own key.
    const target = await loadTarget(service, context.env, context.loader).catch(() => undefined);
    if (target) checkMethod(target, method, key, entry, registry);
  }
}
