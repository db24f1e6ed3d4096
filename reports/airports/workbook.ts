import ExcelJS from 'exceljs';
import { type RenderOptions, Report } from 'report-locator';
import type { Airport } from '../data.js';

const WIDTHS = { iata: 6, name: 42, city: 28, state: 6, latitude: 13, longitude: 13 };

export class Workbook extends Report<Record<string, never>, Airport[], Airport[]> {
  static schema = { type: 'object', additionalProperties: false };

  generate(airports: Airport[]): Airport[] {
    return airports.toSorted((a, b) => a.state.localeCompare(b.state) || a.name.localeCompare(b.name));
  }

  /** `-o airports.xlsx` asks for the format `xlsx`. For any other, the rows are handed back to be rendered. */
  override async display(airports: Airport[], { format }: RenderOptions = {}) {
    if (format !== 'xlsx') return airports;
    const book = new ExcelJS.Workbook();
    for (const airport of airports) {
      (book.getWorksheet(airport.state) ?? addSheet(book, airport.state)).addRow(airport);
    }
    return book.xlsx.writeBuffer();
  }
}

function addSheet(book: ExcelJS.Workbook, name: string): ExcelJS.Worksheet {
  const sheet = book.addWorksheet(name, { views: [{ state: 'frozen', ySplit: 1 }] });
  sheet.columns = Object.entries(WIDTHS).map(([key, width]) => ({ key, header: key, width }));
  sheet.getRow(1).font = { bold: true };
  return sheet;
}
