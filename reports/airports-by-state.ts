import { type Dataset, Report } from 'report-locator';
import type { Airport } from './data.js';

export class AirportsByState extends Report<{ top: number }, Airport[], Dataset> {
  static schema = {
    type: 'object',
    properties: { top: { type: 'integer', minimum: 1, description: 'How many states to show' } },
    required: ['top'],
    additionalProperties: false,
  };

  generate(airports: Airport[]): Dataset {
    const counts = new Map<string, number>();
    for (const { state } of airports) counts.set(state, (counts.get(state) ?? 0) + 1);
    const rows = [...counts]
      .map(([state, count]) => ({ state, airports: count }))
      .sort((a, b) => b.airports - a.airports || a.state.localeCompare(b.state));
    return { title: 'Airports by state', rows: rows.slice(0, this.params.top) };
  }
}
