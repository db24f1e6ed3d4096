import type { Entry, Name } from '../runtime/catalog.js';
import { isClass } from '../runtime/exports.js';
import type { Registry } from '../runtime/registry.js';
import { methodOf } from '../runtime/services.js';
import { loadTarget, type Target } from '../runtime/target.js';
import type { Environment } from '../runtime/variables.js';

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
  name: Name,
  service: string,
  entry: Entry,
  env: Environment,
): void {
  const text = name.value;
  if (target.use === 'as it is') methodOf(target.value, name, service, entry, env);
  if (target.use !== 'new' || !isClass(target.value) || couldAdd(target.value, text)) return;
  methodOf((target.value as { prototype: object }).prototype, name, service, entry, env);
}

export async function checkInput(entry: Entry, { services, catalog }: Registry): Promise<void> {
  const { input } = entry;
  // A service that is unknown, or does not load, is reported elsewhere.
  if (!input || !services.has(input.service.value)) return;
  const key = input.service.value;
  const service = services.entry(key);
  if (!service) methodOf(services.ready(key), input.method, key, entry, catalog.env);
  const target = service && (await loadTarget(service, catalog).catch(() => undefined));
  if (target) checkMethod(target, input.method, key, entry, catalog.env);
}
