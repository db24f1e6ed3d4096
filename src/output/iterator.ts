import type { LocatorError } from '../errors/locator-error.js';
import { createError } from '../errors/problem.js';
import { isThenable } from '../util/promises.js';
import { getTypeTag, hasMethod } from '../util/values.js';

// Makes it safe for several parties to close one iterator. A report's `for await` closes its input when it breaks or
// throws, and the call closes it too, since it cannot know that. A second `return()` might release a connection twice.
//
// The iterator's own methods are replaced, rather than the iterator wrapped, so that the report still gets the very
// object that the service made, with all its other methods.

type Method = (this: object, ...args: unknown[]) => unknown;

export function closedSourceError(): LocatorError {
  return createError('DISPOSED', 'the rows were closed, because the call that owned them has ended.');
}

/** Gives `target` a method of its own in place of the one that it has. A frozen object stays as it is. */
export function replaceMethod(target: object, name: PropertyKey, wrap: (original: Method) => Method): void {
  const value = wrap(Reflect.get(target, name));
  Reflect.defineProperty(target, name, { value, configurable: true, writable: true });
}

/** What has happened to an iterator. */
export interface IteratorState {
  /** It has ended, thrown or been closed, so it needs no `return()`. */
  isFinished: boolean;
  /** Set when its call has ended. A report that reads on then gets an error, not what looks like the last row. */
  isRevoked: boolean;
}

const iteratorStates = new WeakMap<object, IteratorState>();

/** From now on, the iterator's `return` is called at most once, and not at all after its last item. */
export function trackIterator(iterator: object): IteratorState {
  const known = iteratorStates.get(iterator);
  if (known) return known;
  const state = { isFinished: false, isRevoked: false };
  iteratorStates.set(iterator, state);
  if (!hasMethod(iterator, 'return')) return state;

  // A generator keeps this state itself, which saves us a promise for every row.
  const isGenerator = getTypeTag(iterator).endsWith('Generator') && !Object.hasOwn(iterator, 'return');
  const finish = () => {
    state.isFinished = true;
  };
  const noteResult = (result: unknown) => {
    if (Object(result).done) finish();
  };
  replaceMethod(iterator, 'next', (next) => (value) => {
    if (state.isRevoked) throw closedSourceError();
    if (isGenerator) return next.call(iterator, value);
    // An iterator that can be rewound is in use again.
    state.isFinished = false;
    const result = next.call(iterator, value);
    if (!isThenable(result)) {
      noteResult(result);
      return result;
    }
    return result.then((item) => {
      noteResult(item);
      return item;
    });
  });
  if (isGenerator) return state;

  let closing: unknown;
  replaceMethod(iterator, 'return', (close) => (value) => {
    if (state.isFinished) return closing ?? { done: true, value };
    finish();
    closing = close.call(iterator, value);
    return closing;
  });
  return state;
}
