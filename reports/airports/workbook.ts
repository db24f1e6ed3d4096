import { type Dataset, Report } from 'report-locator';
import type { Airport } from '../data.js';

/** It has no code for Excel. The entry names the columns, and `-o airports.xlsx` asks for the format. */
export class Workbook extends Report<Record<string, never>, Airport[], Dataset<Airport>> {
  static schema = { type: 'object', additionalProperties: false };

  generate(airports: Airport[]): Dataset<Airport> {
    const rows = airports.toSorted((a, b) => a.state.localeCompare(b.state) || a.name.localeCompare(b.name));
    return { title: 'Airports', rows };
  }
}
