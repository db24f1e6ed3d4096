import type { Airport } from '../data.js';
import { AirportList } from './list.js';

/** For a narrow page. */
export class Portrait extends AirportList {
  protected readonly columns: (keyof Airport)[] = ['iata', 'name'];
}
