import { fault } from '../errors/fault.js';
import { quote, suggest } from '../errors/wording.js';
import type { Format, Grid, RenderOptions } from './dataset.js';

/** Gets the output as a grid if it is tabular, and as JSON on demand. */
type Renderer = (grid: Grid | undefined, json: () => string) => Promise<string>;

const RENDERERS: Record<Format, Renderer> = {
  table: async (grid, json) => (grid ? (await import('./table.js')).table(grid) : json()),
  csv: async (grid, json) => (grid ? (await import('./csv.js')).csv(grid) : json()),
  json: async (_, json) => json(),
  async html(grid, json) {
    const { html, preformatted } = await import('./html.js');
    return grid ? html(grid) : preformatted(json());
  },
};

export const FORMATS = Object.keys(RENDERERS);

/** Text for a list of rows or a `Dataset`, in which users' text stays text. A string passes through; all else is JSON. */
export async function render(output: unknown, { format = 'table' }: RenderOptions = {}): Promise<string> {
  if (typeof output === 'string') return output;
  if (!FORMATS.includes(format)) {
    const message = `must be one of ${FORMATS.join(', ')}, but is ${quote(String(format))}.${suggest(String(format), FORMATS)}`;
    throw fault('PARAMS_INVALID', `the format ${message}`, { issues: [{ path: 'format', message }] });
  }
  const [{ toGrid }, { toJson }] = await Promise.all([import('./dataset.js'), import('./json.js')]);
  return RENDERERS[format as Format](format === 'json' ? undefined : toGrid(output), () => toJson(output));
}
