import type { Heading } from '../headings.js';
import { createNumberFormat, DAY_FIELDS, hasNumberType } from '../shown.js';
import { escapeXml, SPREADSHEET_NAMESPACE } from './xml.js';

// Gives each column its number formats. The spreadsheet itself chooses the decimal mark, by its reader's settings.

/** For each kind of cell in one column, the attribute that selects its style. */
export type ColumnStyles = Record<'text' | 'integer' | 'fraction' | 'day' | 'instant', string>;

/** The numbers of the two styles that come before those of the number formats, after the default. */
export const LEFT_HEADING_STYLE = ' s="1"';
export const RIGHT_HEADING_STYLE = ' s="2"';
const FIRST_FORMAT_STYLE = 3;

/** Lower numbers belong to the formats that are built in. */
const FIRST_FORMAT_ID = 164;

/** Marks each character as one to show as it is. Spaces become plain ones, and marks of direction go. */
const escapeInFormat = (text: string) =>
  text
    .replace(/\p{Cf}/gu, '')
    .replace(/\s/g, ' ')
    .replace(/./gu, '\\$&');

const DAY_CODES: Record<string, string> = { year: 'yyyy', month: 'mm', day: 'dd' };

function getDayFormat(locale: string | undefined): string {
  if (locale === undefined) return 'yyyy\\-mm\\-dd';
  const parts = new Intl.DateTimeFormat(locale, { ...DAY_FIELDS, calendar: 'gregory' }).formatToParts(0);
  return parts.map(({ type, value }) => DAY_CODES[type] ?? escapeInFormat(value)).join('');
}

/** Returns the formats of a whole number and of any other, with a currency or percent sign where the locale has it. */
function getNumberFormats(heading: Heading, locale: string | undefined): [string, string] {
  // `General` would show a long id as 1.23457E+11.
  if (!hasNumberType(heading)) return ['0', 'General'];
  const parts = createNumberFormat(heading, locale).formatToParts(0);
  const withDecimals = (decimals: string) =>
    parts
      .map(({ type, value }) => {
        if (type === 'integer') return `#,##0${decimals}`;
        if (type === 'currency') return `[$${value}]`;
        if (type === 'percentSign') return '%';
        return type === 'literal' ? escapeInFormat(value) : '';
      })
      .join('');
  // A format with only optional decimals would show a whole number as "12.".
  if (heading.decimals === undefined) return [withDecimals(''), withDecimals(`.0${'#'.repeat(14)}`)];
  const format = withDecimals(heading.decimals > 0 ? `.${'0'.repeat(heading.decimals)}` : '');
  return [format, format];
}

function writeStyleSheet(formats: string[]): string {
  const numberFormats = formats.map(
    (code, i) => `<numFmt numFmtId="${FIRST_FORMAT_ID + i}" formatCode="${escapeXml(code)}"/>`,
  );
  const style = (formatId: number, fontId: number, rest: string) =>
    `<xf numFmtId="${formatId}" fontId="${fontId}" fillId="0" borderId="0" xfId="0"${rest}`;
  const styles = [
    style(0, 0, '/>'),
    style(0, 1, ' applyFont="1"/>'),
    style(0, 1, ' applyFont="1" applyAlignment="1"><alignment horizontal="right"/></xf>'),
    ...formats.map((_, i) => style(FIRST_FORMAT_ID + i, 0, ' applyNumberFormat="1"/>')),
  ];
  const font = '<sz val="11"/><name val="Calibri"/><family val="2"/>';
  return `<styleSheet xmlns="${SPREADSHEET_NAMESPACE}">
<numFmts count="${formats.length}">${numberFormats.join('')}</numFmts>
<fonts count="2"><font>${font}</font><font><b/>${font}</font></fonts>
<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>
<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
<cellXfs count="${styles.length}">${styles.join('')}</cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>
</styleSheet>`;
}

/** Returns the styles of each column, and the part of the workbook that defines them. */
export function createStyles(
  headings: readonly Heading[],
  locale: string | undefined,
): { columns: ColumnStyles[]; styleSheet: string } {
  const formats: string[] = [];
  function use(format: string): string {
    if (format === 'General') return '';
    if (!formats.includes(format)) formats.push(format);
    return ` s="${FIRST_FORMAT_STYLE + formats.indexOf(format)}"`;
  }
  const dayFormat = getDayFormat(locale);
  const [day, instant] = [use(dayFormat), use(`${dayFormat}\\ hh:mm:ss`)];
  const columns = headings.map((heading) => {
    const [integer, fraction] = getNumberFormats(heading, locale);
    // With the format `@`, 007 stays text when somebody edits the cell.
    const text = use(heading.type === 'text' ? '@' : 'General');
    return { text, integer: use(integer), fraction: use(fraction), day, instant };
  });
  return { columns, styleSheet: writeStyleSheet(formats) };
}
