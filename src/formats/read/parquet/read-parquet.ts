import type { RowGroup } from "hyparquet";
import type { Entry, EntryStream } from "../../../model/entry.js";
import { MAX_INSTANCE_BYTES } from "../../../model/instance.js";
import { takingTurns } from "../bytes.js";
import { tooLarge } from "../json/values.js";
import type { Cell } from "../table/cell.js";
import { readRows, type TableReading } from "../table/assemble.js";
import { ParquetFile } from "./file.js";
import type { ColumnReader } from "./column-reader.js";
import type { RandomAccess } from "./random-access.js";
import { RowJson } from "./row-json.js";
import type { ParquetValue } from "./values.js";

export type { RandomAccess };

/** Rows are handed on when they hold about this much. */
const BATCH_BYTES = 256 * 1024;
/** The same for a table's rows. They are filled a column at a time, so they should fit the processor's cache. */
const BATCH_CELLS = 8192;

const holdsInstances = ({ fields }: ParquetFile): boolean =>
  fields.some(
    ({ element, children }) => element.name === "agents" && (children.length > 0 || element.converted_type === "JSON"),
  );

const rowsIn = (groups: RowGroup[]): number => groups.reduce((sum, group) => sum + Number(group.num_rows), 0);

/** `readerOf` makes a function that reads a batch of a row group's next rows: at least one, and at most `most`. */
async function* batchesOf<Row>(
  file: ParquetFile,
  groups: RowGroup[],
  readerOf: (columns: ColumnReader[]) => (most: number) => Row[],
): AsyncIterable<Row[]> {
  const endTurn = takingTurns();
  for (const group of groups) {
    let left = Number(group.num_rows);
    if (left === 0) continue;
    const columns = await file.columnsOf(group);
    const read = readerOf(columns);
    const readBatch = (): Row[] => {
      const rows = read(left);
      if ((left -= rows.length) > 0) return rows;
      const used = file.fields.flatMap(({ from, to }) => columns.slice(from, to));
      if (used.some(({ definition }) => definition >= 0)) throw new Error("a column has more rows than its row group");
      return rows;
    };
    do {
      yield file.decoding(readBatch);
      await endTurn();
    } while (left > 0);
  }
}

function cellOf(value: ParquetValue): Cell {
  if (typeof value === "number") return Number.isFinite(value) ? value : Number.isNaN(value) ? "" : String(value);
  if (typeof value !== "object") return String(value).trim();
  if (value.json === "null") return "";
  return value.json.startsWith('"') ? cellOf(JSON.parse(value.json) as string) : value.json;
}

/** A cell that is a list or a struct holds its JSON. */
function tableOf(file: ParquetFile): { titles: string[]; rows: AsyncIterable<Cell[][]> } {
  const titles = file.fields.map(({ element }) => element.name);
  const empty = titles.map((): Cell => "");
  const batchRows = Math.ceil(BATCH_CELLS / titles.length);
  const readerOf = (columns: ColumnReader[]): ((most: number) => Cell[][]) => {
    const json = new RowJson(columns);
    const fillers = file.fields.map((field, place): ((rows: Cell[][]) => void) => {
      if (field.children.length === 0 && field.repetition === 0) {
        return (rows) => columns[field.from].fill(rows, place, cellOf);
      }
      const read = json.fieldReader(field);
      // One that is too long reads as a spreadsheet's error, which no field accepts.
      return (rows) => rows.forEach((row) => (row[place] = cellOf({ json: read()?.toString() ?? "#VALUE!" })));
    });
    return (most) => {
      const rows: Cell[][] = [];
      while (rows.length < most && rows.length < batchRows) rows.push(empty.slice());
      for (const fill of fillers) fill(rows);
      return rows;
    };
  };
  return { titles, rows: batchesOf(file, file.groups, readerOf) };
}

/** Any file as a table, such as one of results. */
export async function parquetTable(file: RandomAccess, label: string | undefined): Promise<ReturnType<typeof tableOf>> {
  return tableOf(await ParquetFile.open(file, label));
}

/** The unpacked bytes of each row group, if they can be read apart: a table with a row per job gives nothing. */
export async function separableRowGroups(file: RandomAccess, label: string): Promise<number[] | undefined> {
  const parquet = await ParquetFile.open(file, label);
  if (!holdsInstances(parquet)) return undefined;
  return parquet.groups.map(({ columns }) =>
    columns.reduce((sum, { meta_data: chunk }) => sum + Number(chunk?.total_uncompressed_size ?? 0), 0),
  );
}

/**
 * Reads a row per instance, or a table with a row per job. Only of the first can some row `groups` be read alone.
 * An entry's `line` is its row in the whole file, from 1.
 */
export async function* readParquet(
  file: RandomAccess,
  source: TableReading & { onBytes?: (count: number) => void },
  groups?: [from: number, to: number],
): EntryStream {
  const { file: label, onBytes } = source;
  const parquet = await ParquetFile.open(file, label);
  const bytesPerRow = file.size / rowsIn(parquet.groups);
  async function* counted<Row>(batches: AsyncIterable<Row[]>): AsyncIterable<Row[]> {
    for await (const rows of batches) {
      onBytes?.(rows.length * bytesPerRow);
      yield rows;
    }
  }
  if (!holdsInstances(parquet)) {
    const { titles, rows } = tableOf(parquet);
    return yield* readRows(titles, counted(rows), { ...source, isRecords: true });
  }
  const [from, to] = groups ?? [0, Infinity];
  let line = rowsIn(parquet.groups.slice(0, from));
  const readerOf = (columns: ColumnReader[]): ((most: number) => Entry[]) => {
    const read = new RowJson(columns).objectReader(parquet.fields);
    return (most) => {
      const entries: Entry[] = [];
      for (let bytes = 0; entries.length < most && bytes < BATCH_BYTES;) {
        const text = read();
        const entry = { text: text ?? Buffer.alloc(0), file: label, line: ++line };
        entries.push(text ? entry : { ...entry, error: tooLarge(MAX_INSTANCE_BYTES) });
        bytes += text?.length || BATCH_BYTES;
      }
      return entries;
    };
  };
  yield* counted(batchesOf(parquet, parquet.groups.slice(from, to), readerOf));
}
