import { type Dataset, Report } from 'report-locator';
import type { Airport } from '../data.js';

/** What the portrait and the landscape list share. They take the same params, so either can serve a key. */
export abstract class AirportList extends Report<{ state: string }, Airport[], Dataset<Airport>> {
  static schema = {
    type: 'object',
    properties: {
      state: { type: 'string', pattern: '^[A-Z]{2}$', description: 'A postal code, such as CA' },
    },
    required: ['state'],
    additionalProperties: false,
  };

  protected abstract readonly columns: (keyof Airport)[];

  generate(airports: Airport[]): Dataset<Airport> {
    const rows = airports.toSorted((a, b) => a.name.localeCompare(b.name));
    return { title: `Airports in ${this.params.state}`, columns: this.columns, rows };
  }
}
