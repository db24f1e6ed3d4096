// What this folder needs to know of a report or a service. The Catalog's `Entry` extends it.

import type { Position, Provenance, Subject } from '../errors/problem.js';

/** Where a configured value was written. */
export interface ValueOrigin extends Provenance {
  at: Position;
  /** The position of its name, as opposed to that of the value. */
  nameAt: Position;
  /** For a list or an object, the origin of each item or property. */
  parts?: Readonly<Record<string, ValueOrigin>> | undefined;
}

export interface ConfiguredParam {
  /** The value, in which each string that has variables is a `Template`. */
  value: unknown;
  nameAt: Position;
  origin: ValueOrigin;
}

export interface ParamsEntry extends Subject {
  /** The position of the entry. */
  at: Position;
  /** The position of its key. */
  keyAt: Position;
  /** The position of `schema`, or else that of the entry. */
  schemaAt: Position;
  params: Readonly<Record<string, ConfiguredParam>>;
  /** The params that a caller may not give. */
  fixed?: readonly string[] | undefined;
  /** The params that receive a service after validation. */
  inject: Readonly<Record<string, { at: Position } | readonly { at: Position }[]>>;
  positional?: readonly string[] | undefined;
  /** Set if a method of a service gets the params too. */
  input?: object | undefined;
}
