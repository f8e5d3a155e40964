import { quoted } from "../../../model/rules.js";

/** Text is trimmed, and "" is an empty cell. Only workbooks have numbers and dates. */
export type Cell = string | number | Date;

/** What a file's reader knows about a row, besides its cells. */
export interface RowMarks {
  damage?: { column: number; cause: string };
  /** Which cells of CSV stood in quotes. */
  quoted?: boolean[];
  /** Where a JSON record starts. */
  line?: number;
  /** The columns in which a workbook's formula sums up, or averages, other rows. */
  formulas?: number[];
}

/** What a workbook's cell holds when no spreadsheet has ever calculated its formula. */
export const UNCALCULATED = "#UNCALCULATED!";

const SPREADSHEET_ERROR = /^#(REF!|VALUE!|DIV\/0!|NAME\?|NUM!|N\/A|NULL!|SPILL!|CALC!)$/;

/** A column that the table lacks is -1, and a row may end early. */
export function cellAt(cells: Cell[], column: number): Cell {
  return column >= 0 && column < cells.length ? cells[column] : "";
}

export function textOf(cell: Cell): string {
  if (typeof cell === "string") return cell;
  if (!(cell instanceof Date)) return String(cell);
  return Number.isNaN(cell.getTime()) ? "#DATE!" : cell.toISOString().replace(/(T00:00:00)?(\.000)?Z$/, "");
}

export function isSpreadsheetError(cell: Cell): boolean {
  return typeof cell === "string" && cell.startsWith("#") && (cell === UNCALCULATED || SPREADSHEET_ERROR.test(cell));
}

/** Continues "must be a number, but is …". */
export function describeCell(cell: Cell): string {
  if (cell === "") return "empty";
  if (cell instanceof Date) return `the date ${textOf(cell)}. Format the cell as a number and type it again`;
  if (cell === UNCALCULATED) return "a formula with no saved value. Open the workbook in a spreadsheet and save it";
  if (isSpreadsheetError(cell)) return `the spreadsheet error ${cell}`;
  return typeof cell === "number" ? String(cell) : quoted(cell);
}

/** A spreadsheet's letters for a column: A for 0, AA for 26. */
export function columnLetters(column: number): string {
  return (column >= 26 ? columnLetters(Math.floor(column / 26) - 1) : "") + String.fromCharCode(65 + (column % 26));
}
