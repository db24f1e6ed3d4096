// A workbook is a zip of XML files. The sheets are compressed as their rows arrive. The files that list the sheets and
// their styles go last, because only then do we know them all.

import { type RowWriter, writeAtOnce } from '../batches.js';
import type { Cell } from '../cells.js';
import type { GridHead } from '../grid.js';
import type { OutputSettings } from '../options.js';
import type { Reader } from '../reader.js';
import { createSheetWriter, type Sheet } from './sheet.js';
import { StyleSheet } from './styles.js';
import { escapeXml, SPREADSHEET_NAMESPACE } from './xml.js';
import { type XmlFile, zipFiles } from './zip.js';

const PACKAGE_NAMESPACE = 'http://schemas.openxmlformats.org/package/2006';
const RELATIONSHIPS_NAMESPACE = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';

const MAX_SHEET_NAME_LENGTH = 31;

const getSheetPath = (index: number) => `worksheets/sheet${index + 1}.xml`;

/** No character of a name may be one that a formula uses to refer to a sheet. */
function toSheetName(title: string, suffix: string): string {
  const name = title
    .replace(/[\\/?*[\]:\s\p{Cc}]+/gu, ' ')
    .trim()
    .slice(0, MAX_SHEET_NAME_LENGTH - suffix.length)
    .replace(/^[' ]+|[' \p{Cs}]+$/gu, '');
  // Excel keeps the name "History" for itself.
  return (/^(?:history)?$/i.test(name) ? 'Report' : name) + suffix;
}

/** Each target is a type and a path. */
function writeRelationships(targets: string[][]): string {
  const items = targets.map(
    ([type, path], i) =>
      `<Relationship Id="rId${i + 1}" Type="${RELATIONSHIPS_NAMESPACE}/${type}" Target="${path}"/>`,
  );
  return `<Relationships xmlns="${PACKAGE_NAMESPACE}/relationships">${items.join('')}</Relationships>`;
}

/** How many sheets there are is not known yet, so any XML file that is not named here is declared to be a sheet. */
function writeContentTypes(): string {
  const toType = (name: string) => `application/vnd.openxmlformats-officedocument.spreadsheetml.${name}+xml`;
  const declare = (path: string, name: string) =>
    `<Override PartName="/xl/${path}" ContentType="${toType(name)}"/>`;
  return `<Types xmlns="${PACKAGE_NAMESPACE}/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="xml" ContentType="${toType('worksheet')}"/>
${declare('workbook.xml', 'sheet.main')}${declare('styles.xml', 'styles')}${declare(getSheetPath(0), 'worksheet')}
</Types>`;
}

/** By these two names, a spreadsheet finds the range of a sheet's filter, and the row to repeat on each printed page. */
function writeDefinedNames({ name, filterRange }: Sheet, index: number): string {
  if (!filterRange) return '';
  const prefix = escapeXml(`'${name.replaceAll("'", "''")}'!`);
  return `<definedName name="_xlnm._FilterDatabase" localSheetId="${index}" hidden="1">${prefix}${filterRange}</definedName>\
<definedName name="_xlnm.Print_Titles" localSheetId="${index}">${prefix}$1:$1</definedName>`;
}

function writeSheetList(sheets: readonly Sheet[]): string {
  const items = sheets.map(
    ({ name }, i) => `<sheet name="${escapeXml(name)}" sheetId="${i + 1}" r:id="rId${i + 1}"/>`,
  );
  const names = sheets.map(writeDefinedNames).join('');
  return `<workbook xmlns="${SPREADSHEET_NAMESPACE}" xmlns:r="${RELATIONSHIPS_NAMESPACE}">
<bookViews><workbookView/></bookViews>
<sheets>${items.join('')}</sheets>${names && `<definedNames>${names}</definedNames>`}
</workbook>`;
}

export class WorkbookWriter {
  readonly #sheets: Sheet[] = [];
  /** In capitals, because "Sales" and "sales" are one name to a spreadsheet. */
  readonly #takenNames = new Set<string>();
  readonly #styleSheet: StyleSheet;

  constructor(private readonly settings: OutputSettings) {
    this.#styleSheet = new StyleSheet(settings.locale);
  }

  /** Returns the writer of the next sheet's XML. */
  addSheet(head: GridHead): RowWriter<Cell[]> {
    const { title = '' } = head;
    let name = toSheetName(title, '');
    for (let count = 2; this.#takenNames.has(name.toUpperCase()); count++)
      name = toSheetName(title, ` (${count})`);
    this.#takenNames.add(name.toUpperCase());
    const sheet = { name, isFirst: this.#sheets.length === 0 };
    this.#sheets.push(sheet);
    return createSheetWriter(sheet, head, this.#styleSheet, this.settings);
  }

  /** Returns the bytes of the file. `sheetTexts` gives what the writers from `addSheet` write, in their order. */
  zip(sheetTexts: Reader<Reader<string>>): Reader<Uint8Array> {
    return zipFiles(this.#listFiles(sheetTexts));
  }

  async *#listFiles(sheetTexts: Reader<Reader<string>>): AsyncGenerator<XmlFile> {
    const sheets = this.#sheets;
    // Upload checks and mail gateways tell a workbook from any other zip by its first files.
    yield ['[Content_Types].xml', writeContentTypes()];
    yield ['_rels/.rels', writeRelationships([['officeDocument', 'xl/workbook.xml']])];
    for (let text = await sheetTexts.next(); !text.done; text = await sheetTexts.next())
      yield [`xl/${getSheetPath(sheets.length - 1)}`, text.value];
    // A workbook without a sheet is no valid file.
    if (sheets.length === 0) {
      const writer = this.addSheet({ title: undefined, headings: [], totals: undefined });
      yield [`xl/${getSheetPath(0)}`, writeAtOnce([], writer)];
    }
    const targets = [...sheets.map((_, i) => ['worksheet', getSheetPath(i)]), ['styles', 'styles.xml']];
    yield ['xl/workbook.xml', writeSheetList(sheets)];
    yield ['xl/_rels/workbook.xml.rels', writeRelationships(targets)];
    yield ['xl/styles.xml', this.#styleSheet.toXml()];
  }
}
