import type { Airport } from '../../data.js';
import { AirportList } from '../list.js';

/** Alaska's list is long, and many of its airports are known only by their village. */
export class AlaskaPortrait extends AirportList {
  protected readonly columns: (keyof Airport)[] = ['iata', 'name', 'city'];
}
