import { Report } from 'report-locator';
import type { Day } from './data.js';

/** The entry gives it the days of last month, and says how they are written. */
export class RainyDays extends Report<{ from: string; to: string }, Day[], Day[]> {
  generate(days: Day[]): Day[] {
    return days.filter(({ precipitation }) => precipitation > 0);
  }
}
