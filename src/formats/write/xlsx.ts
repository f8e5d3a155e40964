// Our own, because the libraries that are kept up hold a whole workbook in memory.
import { SlackqError } from "../../model/errors.js";
import { columnLetters } from "../read/table/cell.js";
import { formatCount } from "./wording.js";
import type { Column, Rows, Value } from "./table.js";
import { cellXml, packageParts, SHEET_ENDING, sheetName, sheetOpening, sheetPath, ZipWriter } from "./xlsx-parts.js";

/** Excel's, but for the last two: sizes in a zip file end at 4 GB, and a character takes up to three bytes. */
const LIMITS = { sheetRows: 1_048_576, cellCharacters: 32_767, sheetCharacters: 1.3e9, fileBytes: 4e9 };
/** A spreadsheet keeps 15 digits of a number. */
const LONG_ID = 1e15;
const PIECE_CHARACTERS = 256 * 1024;

/** What stands in the place of a text that is too long for one cell. */
export const MOVED_TEXT = /^Too long for one cell: see ([A-Z]+)\d+:([A-Z]+)\d+$/;

/** No piece ends within a surrogate pair nor, if that can be helped, beside a space, which readers trim. */
function* piecesOf(text: string, length: number): Generator<string> {
  for (let from = 0, to; from < text.length; from = to) {
    to = from + length;
    for (let tries = 0; tries < 20 && /\s/.test(text.slice(to - 1, to + 1)); tries++) to--;
    if (text.codePointAt(to - 1)! > 0xffff) to--;
    yield text.slice(from, to);
  }
}

class Workbook {
  readonly zip = new ZipWriter();
  readonly #columns: Column[];
  readonly #letters: string[];
  readonly #limits: typeof LIMITS;
  readonly #tell: (message: string) => void;
  #xml = "";
  #sheets = 0;
  #rows = 0;
  #characters = 0;
  #movedText = false;

  constructor(columns: Column[], tell: (message: string) => void, limits: typeof LIMITS) {
    [this.#columns, this.#tell, this.#limits] = [columns, tell, limits];
    this.#letters = columns.map((_, at) => columnLetters(at));
    this.#beginSheet();
  }

  /** Whether the zip file has grown. */
  add(row: Value[]): boolean {
    if (this.#rows === this.#limits.sheetRows || this.#characters > this.#limits.sheetCharacters) {
      this.#flush(SHEET_ENDING);
      this.#beginSheet();
      if (this.#sheets === 2) this.#tell(`The rows do not fit on one sheet, so they go on in "${sheetName(2)}".`);
    }
    const number = ++this.#rows;
    const moved: string[] = [];
    let xml = `<row r="${number}">`;
    for (let at = 0; at < row.length; at++) xml += cellXml(this.#letters[at] + number, this.#fitted(row, at, moved));
    for (const [at, text] of moved.entries()) xml += cellXml(columnLetters(row.length + at) + number, text);
    this.#xml += `${xml}</row>`;
    if (this.#xml.length < PIECE_CHARACTERS) return false;
    this.#flush();
    return true;
  }

  end(): void {
    this.#flush(SHEET_ENDING);
    for (const [path, xml] of packageParts(this.#sheets)) {
      this.zip.begin(path);
      this.zip.write(xml);
    }
    this.zip.end();
  }

  /** What a cell can hold. Excel would call the file damaged for a longer text, so that is `moved` to the row's end. */
  #fitted(row: Value[], at: number, moved: string[]): Value {
    const value = row[at];
    const { name, type } = this.#columns[at];
    const { cellCharacters } = this.#limits;
    if (typeof value === "number") return type === "text" && Math.abs(value) >= LONG_ID ? String(value) : value;
    if (typeof value !== "string" || value.length <= cellCharacters) return value;
    const nextAddress = (offset: number): string => columnLetters(row.length + moved.length + offset) + this.#rows;
    const first = nextAddress(0);
    moved.push(...piecesOf(value, cellCharacters));
    if (!this.#movedText) {
      const limit = `${name} in row ${this.#rows} is longer than the ${formatCount(cellCharacters)} characters of a cell`;
      this.#tell(`${limit}. Each such text stands in pieces at the end of its row.`);
    }
    this.#movedText = true;
    return `Too long for one cell: see ${first}:${nextAddress(-1)}`;
  }

  #beginSheet(): void {
    this.zip.begin(sheetPath(++this.#sheets));
    const titles = this.#columns.map(({ name }, at) => cellXml(`${this.#letters[at]}1`, name, true));
    this.#xml = `${sheetOpening(this.#columns)}<row r="1">${titles.join("")}</row>`;
    [this.#rows, this.#characters] = [1, 0];
  }

  #flush(ending = ""): void {
    this.zip.write(this.#xml + ending);
    this.#characters += this.#xml.length;
    this.#xml = "";
    if (this.zip.size <= this.#limits.fileBytes) return;
    throw new SlackqError("too_large", "The results pass the 4 GB that a workbook can hold. Write CSV or Parquet");
  }
}

/** Rows that do not fit on a sheet go on in the next, under the same titles. */
export async function* encodeXlsx(
  columns: Column[],
  rows: Rows,
  onNotice: (message: string) => void = () => {},
  limits: Partial<typeof LIMITS> = {},
): AsyncGenerator<Uint8Array, void> {
  const workbook = new Workbook(columns, onNotice, { ...LIMITS, ...limits });
  for await (const group of rows) {
    for (const row of group) if (workbook.add(row)) yield workbook.zip.take();
  }
  workbook.end();
  yield workbook.zip.take();
}
