import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { csvParse } from 'd3-dsv';

export interface Airport {
  iata: string;
  name: string;
  city: string;
  state: string;
  latitude: number;
  longitude: number;
}

export interface Day {
  /** YYYY-MM-DD */
  date: string;
  /** In millimetres. */
  precipitation: number;
}

const folder = join(createRequire(import.meta.url).resolve('vega-datasets'), '../../data');

async function rows(name: string) {
  return csvParse(await readFile(join(folder, name), 'utf8'));
}

/**
 * Public data from the vega-datasets package: US airports (Federal Aviation Administration) and Seattle's
 * weather (NOAA). Each method is an `input`, and so is called with the report's validated params.
 */
export class Data {
  async airports({ state }: { state?: string }): Promise<Airport[]> {
    return (await rows('airports.csv'))
      .filter((row) => state === undefined || row.state === state)
      .map(({ iata = '', name = '', city = '', state = '', latitude, longitude }) => {
        return { iata, name, city, state, latitude: Number(latitude), longitude: Number(longitude) };
      });
  }

  weather({ year }: { year: number }): Promise<Day[]> {
    return this.days({ from: `${year}-01-01`, to: `${year}-12-31` });
  }

  async days({ from, to }: { from: string; to: string }): Promise<Day[]> {
    return (await rows('seattle-weather.csv'))
      .map(({ date = '', precipitation }) => ({ date, precipitation: Number(precipitation) }))
      .filter(({ date }) => date >= from && date <= to);
  }
}
