import type { Heading } from '../headings.js';
import { createNumberFormat, DAY_FIELDS, hasNumberType } from '../shown.js';
import { escapeXml, SPREADSHEET_NAMESPACE } from './xml.js';

// Gives each column its number formats. The spreadsheet itself chooses the decimal mark, by its reader's settings.

/** For each kind of cell in one column, the attribute that selects its style. */
export type ColumnStyles = Record<'text' | 'integer' | 'fraction' | 'day' | 'instant', string>;

/** The numbers of the two styles that come before those of the number formats, after the default. */
export const LEFT_HEADING_STYLE = ' s="1"';
export const RIGHT_HEADING_STYLE = ' s="2"';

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

function writeStyle(formatId: number, isBold: boolean, alignment = ''): string {
  const applied = `applyNumberFormat="1" applyFont="1"${alignment && ' applyAlignment="1"'}`;
  return `<xf numFmtId="${formatId}" fontId="${Number(isBold)}" fillId="0" borderId="0" xfId="0" ${applied}>${alignment}</xf>`;
}

/** Returns the position of `item`. */
function findOrAppend(list: string[], item: string): number {
  if (!list.includes(item)) list.push(item);
  return list.indexOf(item);
}

/** The styles of all sheets in one workbook. */
export class StyleSheet {
  readonly #formats: string[] = [];
  /** The XML of each style. Cells name a style by its position. */
  readonly #styles = [
    writeStyle(0, false),
    writeStyle(0, true),
    // The indent keeps the text clear of the filter's button.
    writeStyle(0, true, '<alignment horizontal="right" indent="2"/>'),
  ];
  readonly #dayFormat: string;

  constructor(private readonly locale: string | undefined) {
    this.#dayFormat = getDayFormat(locale);
  }

  getColumnStyles(heading: Heading, weight: 'regular' | 'bold'): ColumnStyles {
    const use = (format: string) => this.#use(format, weight === 'bold');
    const [integer, fraction] = getNumberFormats(heading, this.locale);
    return {
      day: use(this.#dayFormat),
      instant: use(`${this.#dayFormat}\\ hh:mm:ss`),
      // With the format `@`, 007 stays text when somebody edits the cell.
      text: use(heading.type === 'text' ? '@' : 'General'),
      integer: use(integer),
      fraction: use(fraction),
    };
  }

  toXml(): string {
    const numberFormats = this.#formats.map(
      (code, i) => `<numFmt numFmtId="${FIRST_FORMAT_ID + i}" formatCode="${escapeXml(code)}"/>`,
    );
    const font = '<sz val="11"/><name val="Calibri"/><family val="2"/>';
    return `<styleSheet xmlns="${SPREADSHEET_NAMESPACE}">
${numberFormats.length > 0 ? `<numFmts count="${numberFormats.length}">${numberFormats.join('')}</numFmts>` : ''}
<fonts count="2"><font>${font}</font><font><b/>${font}</font></fonts>
<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>
<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
<cellXfs count="${this.#styles.length}">${this.#styles.join('')}</cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>
</styleSheet>`;
  }

  /** Returns the attribute that selects a style. */
  #use(format: string, isBold: boolean): string {
    const formatId = format === 'General' ? 0 : FIRST_FORMAT_ID + findOrAppend(this.#formats, format);
    const position = findOrAppend(this.#styles, writeStyle(formatId, isBold));
    return position === 0 ? '' : ` s="${position}"`;
  }
}
