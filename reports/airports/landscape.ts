import type { Airport } from '../data.js';
import { AirportList } from './list.js';

/** For a wide page. */
export class Landscape extends AirportList {
  protected readonly columns: (keyof Airport)[] = ['iata', 'name', 'city', 'latitude', 'longitude'];
}
