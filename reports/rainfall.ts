import { type Dataset, type RenderOptions, Report, render } from 'report-locator';
import type { Day } from './data.js';

interface Month {
  month: string;
  millimetres: number;
  wetDays: number;
}

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

/** Only numbers and our own month names go in here; text from elsewhere would need escaping. */
function chart(months: readonly Month[]): string {
  const most = Math.max(1, ...months.map(({ millimetres }) => millimetres));
  const bars = months.map(({ month, millimetres }, i) => {
    const height = Math.round((millimetres / most) * 150);
    return `<g transform="translate(${i * 46 + 24} 170)">
<rect x="-18" y="${-height}" width="36" height="${height}" fill="#3a76af"/>
<text y="${-height - 5}">${Math.round(millimetres)}</text><text y="17">${month}</text></g>`;
  });
  return `<svg viewBox="0 0 554 195" role="img" aria-label="Rain by month, in millimetres"
font-size="12" text-anchor="middle">${bars.join('\n')}</svg>`;
}

export class Rainfall extends Report<{ year: number }, Day[], Dataset<Month>> {
  generate(days: Day[]): Dataset<Month> {
    const rows = MONTHS.map((month, i) => {
      const wet = days.filter(
        ({ date, precipitation }) => Number(date.slice(5, 7)) === i + 1 && precipitation > 0,
      );
      const total = wet.reduce((sum, day) => sum + day.precipitation, 0);
      return { month, millimetres: Math.round(total), wetDays: wet.length };
    });
    const columns = [
      'month',
      { key: 'millimetres', label: 'rain (mm)' },
      { key: 'wetDays', label: 'wet days' },
    ];
    return { title: `Rain in Seattle, ${this.params.year}`, columns, rows };
  }

  /** HTML is a whole page with a chart; the other formats are left to `render`. */
  override async display(output: Dataset<Month>, options: RenderOptions = {}) {
    if (options.format !== 'html') return output;
    return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>${output.title}</title>
<style>
body { font-family: system-ui, sans-serif; max-width: 36rem; margin: 2rem auto; padding: 0 1rem; }
table { border-collapse: collapse; width: 100%; margin-top: 1rem; }
th, td { padding: 0.25rem 0.5rem; border-bottom: 1px solid #ddd; text-align: left; }
</style>
<h1>${output.title}</h1>
${chart(output.rows)}
${await render({ columns: output.columns, rows: output.rows }, options)}
<p><small>Data: NOAA, through vega-datasets.</small></p>
</html>`;
  }
}
