import { isUtf8 } from "node:buffer";
import { CsvError, type Options, Parser } from "csv-parse";
import { parse } from "csv-parse/sync";
import { type Bytes, inSlices, Peekable, unreadable } from "../bytes.js";
import { SNIFF_BYTES } from "../detect.js";
import { decodeText, UNKNOWN_ENCODING } from "../encoding.js";
import { CR, LF } from "../json/scanner.js";
import { countFields, HEADER_ROWS } from "./header.js";

export interface CsvRow {
  cells: string[];
  /** As a spreadsheet numbers it, from 1. */
  row: number;
  damage?: { column: number; cause: string };
}

export interface Csv {
  delimiter: string;
  /** The first rows, in which to look for a header. */
  firstRows: string[][];
  /** Reads from this one of the first rows to the end. */
  rowsFrom(index: number): AsyncIterable<CsvRow[]>;
}

const DELIMITERS = [",", ";", "\t", "|"];
/** A row of 2,000 workloads takes about 50 kB. */
const MAX_ROW_BYTES = 4 * 1024 * 1024;
/** csv-parse spends 25 µs on a row shorter than the header, so even a slice of empty lines ends within 0.1 s. */
const SLICE_BYTES = 4 * 1024;

function optionsFor(delimiter: string): Options {
  return {
    delimiter,
    record_delimiter: ["\r\n", "\n", "\r"],
    relax_column_count: true,
    relax_quotes: true,
    trim: true,
    max_record_size: MAX_ROW_BYTES,
  };
}

/** Takes the delimiter under which one of the first rows names the most fields, as `count` counts them. */
export async function openCsv(source: Bytes, file: string | undefined, count = countFields): Promise<Csv> {
  const bytes = new Peekable(decodedLines(source, file));
  const head = await bytes.peek(SNIFF_BYTES);
  const trials = DELIMITERS.filter((delimiter, i) => i === 0 || head.includes(delimiter)).map((delimiter) => {
    const firstRows: string[][] = [];
    const starts = [0];
    const on_record = (cells: string[], context: { bytes: number }): null => {
      firstRows.push(cells.map((cell) => cell.trim()));
      starts.push(context.bytes);
      return null;
    };
    try {
      parse(head, { ...optionsFor(delimiter), to: HEADER_ROWS, on_record });
    } catch {
      // The head may end inside quotes. The rows before that are enough.
    }
    return { delimiter, firstRows, starts, fields: Math.max(0, ...firstRows.map(count)) };
  });
  const { delimiter, firstRows, starts } = trials.reduce((best, trial) => (trial.fields > best.fields ? trial : best));
  const rowsFrom = (index: number): AsyncIterable<CsvRow[]> => {
    bytes.skip(starts[index]);
    return readRows(bytes, delimiter, index, file);
  };
  return { delimiter, firstRows, rowsFrom };
}

async function* readRows(bytes: Bytes, delimiter: string, skipped: number, file?: string): AsyncIterable<CsvRow[]> {
  const parser = new Parser(optionsFor(delimiter));
  let rows: CsvRow[] = [];
  let row = skipped;
  let width = 0;
  let titled = 0;
  parser.on("data", (record: string[]) => {
    const cells = record.map((cell) => cell.trim());
    row++;
    if (width === 0) titled = cells.length;
    // Some exports end each row but the header with a delimiter.
    if (row <= skipped + 2) width = Math.max(width, cells.length);
    rows.push({ cells, row, damage: damageOf(cells, delimiter, titled, width) });
  });
  const ended = new Promise<unknown>((resolve) => parser.on("end", resolve).on("error", resolve));
  try {
    for await (const chunk of inSlices(bytes, SLICE_BYTES)) {
      if (await new Promise((resolve) => parser.write(chunk, resolve))) break;
      yield rows;
      rows = [];
    }
    if (!parser.errored) parser.end();
    const error = await ended;
    if (error instanceof CsvError) throw unreadable(file, `row ${skipped + parser.info.records + 1} ${explain(error)}`);
    if (error) throw error;
    yield rows;
  } finally {
    parser.destroy();
  }
}

function explain(error: CsvError): string {
  const unclosed = error.code === "CSV_QUOTE_NOT_CLOSED" || error.code === "CSV_MAX_RECORD_SIZE";
  return unclosed ? "opens a quote that is never closed" : "has a quote in the middle of a quoted cell. Double it";
}

function damageOf(cells: string[], delimiter: string, titled: number, width: number): CsvRow["damage"] {
  if (cells.length > width || cells.slice(titled).some(Boolean)) {
    const cause = `the row has ${cells.length} cells and the header ${titled}. A value with ${JSON.stringify(delimiter)} in it needs quotes`;
    return { column: titled, cause };
  }
  // Two stray quotes make one cell of all the rows between them, whose jobs would vanish without a trace.
  const column = cells.findIndex((cell) => /[\r\n]/.test(cell) && cell.split(delimiter).length >= titled);
  return column < 0 ? undefined : { column, cause: "a quote opens here and runs over the next rows" };
}

/** Passes UTF-8 on, in whole lines, and converts lines in Windows-1252. */
async function* decodedLines(source: Bytes, file: string | undefined): Bytes {
  const decode = (lines: Buffer): Buffer => {
    if (isUtf8(lines)) return lines;
    const decodeLine = (line: string): string => {
      const text = decodeText(Buffer.from(line, "latin1"));
      if (text === undefined) throw unreadable(file, UNKNOWN_ENCODING);
      return text;
    };
    return Buffer.from(lines.toString("latin1").replace(/[^\r\n]+/g, decodeLine));
  };
  let partial: Buffer[] = [];
  let partialBytes = 0;
  for await (const chunk of source) {
    const end = Math.max(chunk.lastIndexOf(LF), chunk.lastIndexOf(CR)) + 1;
    if (end > 0) {
      yield decode(Buffer.concat([...partial, chunk.subarray(0, end)]));
      [partial, partialBytes] = [[], 0];
    }
    partial.push(chunk.subarray(end));
    partialBytes += chunk.length - end;
    if (partialBytes > MAX_ROW_BYTES) throw unreadable(file, "it is not JSON, and has a line too long for a table");
  }
  yield decode(Buffer.concat(partial));
}
