import { type Cell, columnLetters, type RowMarks, UNCALCULATED } from "../table/cell.js";
import type { NumberFormat } from "./number-formats.js";
import { attribute, type Attributes, DamageError, visit, type Visitor, type ZipMember } from "./package.js";

/** A row ends with its last cell that has a value. */
export type SheetRow = Cell[] & Pick<RowMarks, "formulas" | "merged" | "isTotal">;

/** What the sheets of a workbook share. */
export interface SharedParts {
  strings: string[];
  formats: (NumberFormat | undefined)[];
  /** The number that stands for 1 January 1970. */
  epochDay: number;
  /** Programs that cannot calculate save 0 for a formula, and ask for a calculation on loading. */
  neverCalculated: boolean;
  /** Called before this many rows and cells are made, empty ones too. It throws at the limit. */
  reserve(rows: number, cells: number): void;
}

const SUMS_UP = /\b(?:SUM|SUMIFS?|SUBTOTAL|AGGREGATE|AVERAGE|MEDIAN|MIN|MAX|COUNTA?)\(.*?\$?([A-Z]+)\$?\d+:\$?\1\$?\d/;

/** A workbook writes control characters as in _x000D_. */
function unescaped(text: string): string {
  return text.replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16))).trim();
}

/** 0 for A, and -1 for no letters. */
function columnAt(letters: string): number {
  let column = 0;
  for (let at = 0; at < letters.length; at++) column = 26 * column + (letters.charCodeAt(at) & 31);
  return column - 1;
}

/** Collects the text of some elements. A phonetic guide, as Japanese text has, is no part of a cell's. */
abstract class TextVisitor implements Visitor {
  protected collected = "";
  protected isCollecting = false;
  private inGuide = false;

  open(name: string, _attributes: Attributes): void {
    if (name === "rPh") this.inGuide = true;
    this.isCollecting = name === "t" && !this.inGuide;
  }

  close(name: string): void {
    if (name === "rPh") this.inGuide = false;
    this.isCollecting = false;
  }

  text(text: string): void {
    if (this.isCollecting) this.collected += text;
  }

  protected take(): string {
    const { collected } = this;
    this.collected = "";
    return collected;
  }
}

class StringsVisitor extends TextVisitor {
  readonly strings: string[] = [];

  override close(name: string): void {
    super.close(name);
    if (name === "si") this.strings.push(unescaped(this.take()));
  }
}

export function readStrings(part: ZipMember | undefined): string[] {
  const visitor = new StringsVisitor();
  if (part) visit(part, visitor);
  return visitor.strings;
}

class SheetVisitor extends TextVisitor {
  readonly rows: SheetRow[] = [];
  private readonly book: SharedParts;
  private inData = false;
  /** From 0. A row or cell without an address comes next after the one before. */
  private row = -1;
  private column = -1;
  private cell: Record<string, string> = {};
  private value = "";
  private formula: string | undefined;

  constructor(book: SharedParts) {
    super();
    this.book = book;
  }

  override open(name: string, attributes: Attributes): void {
    if (name === "sheetData") this.inData = true;
    if (name === "mergeCell") this.merge(attributes().ref ?? "");
    if (!this.inData) return;
    super.open(name, attributes);
    if (name === "v" || name === "f") this.isCollecting = true;
    else if (name === "row") this.moveTo(attributes().r || String(this.row + 2));
    else if (name === "c") {
      this.cell = attributes();
      [this.value, this.formula] = ["", undefined];
      if (this.cell.r) this.moveTo(this.cell.r);
      else this.column++;
    }
  }

  /** Takes a range such as `E2:E5`, which comes after the rows. Only its first cell has the value. */
  private merge(range: string): void {
    const [, start, end] = /^([A-Z]+[1-9]\d*):[A-Z]+(\d+)$/.exec(range) ?? [];
    if (start === undefined) return;
    this.moveTo(start);
    const { rows, row, column } = this;
    const cell = rows[row]?.[column] ?? "";
    if (cell === "") return;
    const covered = rows.slice(row + 1, Number(end));
    this.book.reserve(0, covered.length);
    for (const cells of covered) (cells.merged ??= [])[column] = cell;
  }

  /** Takes a cell's address, or a row's number. */
  private moveTo(address: string): void {
    const [, letters, row] = /^\$?([A-Za-z]*)\$?(\d*)$/.exec(address) ?? [];
    if (row !== "") this.row = Number(row) - 1;
    if (!(this.row >= 0))
      throw new DamageError(`${JSON.stringify(address.slice(0, 20))} is no address of a cell or row`);
    this.column = columnAt(letters);
  }

  override close(name: string): void {
    super.close(name);
    if (name === "v" || name === "is") this.value = this.take() || this.value;
    else if (name === "f") this.formula = this.take();
    else if (name === "sheetData") this.inData = false;
    else if (name === "c" && this.inData) this.put(this.read());
  }

  private read(): Cell {
    const { value, book } = this;
    const { t: type = "n", s: style = "0" } = this.cell;
    if (this.formula !== undefined) {
      const isEmptyText = type === "str" && !book.neverCalculated;
      if (value === "" ? !isEmptyText : value === "0" && type !== "s" && book.neverCalculated) return UNCALCULATED;
    }
    if (value.trim() === "") return "";
    if (type === "s") return book.strings[Number(value)] ?? this.refuse("refers to a text that is missing");
    if (type === "b") return value === "1" || value === "true" ? "TRUE" : "FALSE";
    if (type === "d") return new Date(/T[\d:.]+$/.test(value) ? `${value}Z` : value);
    const number = type === "n" ? Number(value) : NaN;
    if (Number.isNaN(number)) return unescaped(value);
    return book.formats[Number(style)]?.(number, book.epochDay) ?? number;
  }

  private put(cell: Cell): void {
    if (cell === "") return;
    const { rows, row, column } = this;
    if (row < 0 || column < 0) throw new DamageError("a cell lies outside the rows and columns");
    this.book.reserve(Math.max(0, row + 1 - rows.length), Math.max(0, column + 1 - (rows[row]?.length ?? 0)));
    while (rows.length <= row) rows.push([]);
    const cells = rows[row];
    while (cells.length < column) cells.push("");
    if ((cells[column] ?? "") !== "" && String(cells[column]) !== String(cell)) this.refuse("has two values");
    cells[column] = cell;
    if (this.formula && SUMS_UP.exec(this.formula)?.[1] === columnLetters(column)) (cells.formulas ??= []).push(column);
  }

  private refuse(cause: string): never {
    throw new DamageError(`the cell ${columnLetters(this.column)}${this.row + 1} ${cause}`);
  }
}

export function readCells(part: ZipMember, book: SharedParts): SheetRow[] {
  const visitor = new SheetVisitor(book);
  visit(part, visitor);
  return visitor.rows;
}

/** An Excel table says itself whether it ends in totals, whose figures may be stale, or only of the rows in view. */
export function emptyTotals(rows: SheetRow[], table: ZipMember): void {
  visit(table, {
    open(name, attributes) {
      if (name !== "table" || !Number(attribute(attributes, "totalsRowCount"))) return;
      const [, from, to, last] = /^([A-Z]+)\d+:([A-Z]+)(\d+)$/.exec(attribute(attributes, "ref") ?? "") ?? [];
      const cells = rows[Number(last) - 1]?.fill("", columnAt(from), columnAt(to) + 1);
      if (cells?.join("") === "") cells.isTotal = true;
    },
  });
}
