import type { RowWriter } from '../batches.js';
import type { Cell } from '../cells.js';
import type { GridHead } from '../grid.js';
import type { OutputSettings } from '../options.js';
import { createSheetWriter } from './sheet.js';
import { createStyles } from './styles.js';
import { escapeXml, SPREADSHEET_NAMESPACE } from './xml.js';
import { zipFiles } from './zip.js';

// A workbook is a zip of XML files. Ours has one sheet, which goes last and is compressed as its rows arrive.

const PACKAGE_NAMESPACE = 'http://schemas.openxmlformats.org/package/2006';
const RELATIONSHIPS_NAMESPACE = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
const SHEET_PATH = 'xl/worksheets/sheet1.xml';

/** Excel takes 31 characters, none of which may be one that a formula uses to refer to a sheet. */
function toSheetName(title = ''): string {
  const name = title
    .replace(/[\\/?*[\]:\s\p{Cc}]+/gu, ' ')
    .trim()
    .slice(0, 31)
    .replace(/^[' ]+|[' \p{Cs}]+$/gu, '');
  // Excel keeps the name "History" for itself.
  return /^(?:history)?$/i.test(name) ? 'Report' : name;
}

function writeRelationships(targets: Record<string, string>): string {
  const items = Object.entries(targets).map(
    ([type, path], i) =>
      `<Relationship Id="rId${i + 1}" Type="${RELATIONSHIPS_NAMESPACE}/${type}" Target="${path}"/>`,
  );
  return `<Relationships xmlns="${PACKAGE_NAMESPACE}/relationships">${items.join('')}</Relationships>`;
}

/** Returns the text of each file but the sheet, by its path. */
function writeFixedParts(title: string | undefined, styleSheet: string): Record<string, string> {
  const declare = (path: string, type: string) =>
    `<Override PartName="/${path}" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${type}+xml"/>`;
  return {
    '[Content_Types].xml': `<Types xmlns="${PACKAGE_NAMESPACE}/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="xml" ContentType="application/xml"/>
${declare('xl/workbook.xml', 'sheet.main')}${declare('xl/styles.xml', 'styles')}${declare(SHEET_PATH, 'worksheet')}
</Types>`,
    '_rels/.rels': writeRelationships({ officeDocument: 'xl/workbook.xml' }),
    'xl/_rels/workbook.xml.rels': writeRelationships({
      worksheet: 'worksheets/sheet1.xml',
      styles: 'styles.xml',
    }),
    'xl/workbook.xml': `<workbook xmlns="${SPREADSHEET_NAMESPACE}" xmlns:r="${RELATIONSHIPS_NAMESPACE}">
<bookViews><workbookView/></bookViews>
<sheets><sheet name="${escapeXml(toSheetName(title))}" sheetId="1" r:id="rId1"/></sheets>
</workbook>`,
    'xl/styles.xml': styleSheet,
  };
}

export function createWorkbookWriter(head: GridHead, settings: OutputSettings): RowWriter<Cell[]> {
  const { columns, styleSheet } = createStyles(head.headings, settings.locale);
  return {
    ...createSheetWriter(head, columns, settings),
    pack: (sheetText) => zipFiles(writeFixedParts(head.title, styleSheet), SHEET_PATH, sheetText),
  };
}
