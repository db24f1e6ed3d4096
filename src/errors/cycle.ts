import type { LocatorError } from './locator-error.js';

/** The reason of a `CYCLE`: following `field` along `chain` has led back to `again`. */
export function cycleReason<T>(
  field: string,
  chain: readonly T[],
  again: T,
  show: (link: T) => string = String,
): string {
  const links = [...chain.slice(chain.indexOf(again)), again].map((link) => show(link));
  return `${field} goes round in a circle: ${links.join(' → ')}.`;
}

/** The links that `cycleReason` wrote into an error. */
export function cycleLinks({ code, message }: LocatorError): string[] | undefined {
  return code === 'CYCLE' ? /circle: (.*)\.$/s.exec(message)?.[1]?.split(' → ') : undefined;
}
