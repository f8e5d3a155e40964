// Results in a table, with a row for each job or each instance: as we write them, or as a spreadsheet saved them again.
import { quoted } from "../../../model/rules.js";
import { type Bytes, unreadable } from "../bytes.js";
import { type Cell, Notation, textOf } from "../table/cell.js";
import { openCsv } from "../table/read-csv.js";
import { HEADER_ROWS } from "../table/titles.js";
import { ClaimedResult, type ReadResult, type TableRow } from "./claimed.js";
import { countNeeded, isResultHeader, NO_HEADER, ResultColumns } from "./columns.js";

export async function* resultsInCsv(bytes: Bytes, file: string | undefined): AsyncIterable<ReadResult> {
  const csv = await openCsv(bytes, file, countNeeded);
  const header = csv.firstRows.findIndex(isResultHeader);
  if (header < 0) throw unreadable(file, NO_HEADER);
  async function* belowHeader(): AsyncIterable<TableRow[]> {
    for await (const rows of csv.rowsFrom(header)) yield rows.filter(({ row }) => row > header + 1);
  }
  yield* gatherResults(belowHeader(), new ResultColumns(csv.firstRows[header], new Notation(csv.delimiter === ",")));
}

/** The first sheet with a header holds the results, and they go on in each further sheet that has the same titles. */
export async function* resultsInWorkbook(bytes: Bytes, file: string | undefined): AsyncIterable<ReadResult> {
  const { readSheets, workbookBytes } = await import("../workbook/sheets.js");
  const tables = readSheets(await workbookBytes(bytes, file), file).flatMap(({ name, rows }) => {
    const header = rows.slice(0, HEADER_ROWS).findIndex(isResultHeader);
    return header < 0 ? [] : [{ name, titles: rows[header], rows: numbered(rows.slice(header + 1), header + 2) }];
  });
  if (tables.length === 0) throw unreadable(file, NO_HEADER);
  const [first] = tables;
  const other = tables.find(({ titles }) => titles.map(textOf).join() !== first.titles.map(textOf).join());
  if (other) {
    throw unreadable(
      file,
      `the sheets ${quoted(first.name)} and ${quoted(other.name)} hold results under different titles. Keep one`,
    );
  }
  yield* gatherResults(
    tables.map(({ rows }) => rows),
    new ResultColumns(first.titles, new Notation(false)),
  );
}

export async function* resultsInParquet(
  bytes: Bytes,
  file: string | undefined,
  path?: string,
): AsyncIterable<ReadResult> {
  const { withRandomAccess } = await import("../parquet/random-access.js");
  const { parquetTable } = await import("../parquet/read-parquet.js");
  yield* withRandomAccess(bytes, { file, path }, async function* (access) {
    const { titles, rows } = await parquetTable(access, file);
    if (!isResultHeader(titles)) throw unreadable(file, NO_HEADER);
    async function* fromOne(): AsyncIterable<TableRow[]> {
      let first = 1;
      for await (const group of rows) {
        yield numbered(group, first);
        first += group.length;
      }
    }
    yield* gatherResults(fromOne(), new ResultColumns(titles, new Notation(false)));
  });
}

function numbered(rows: Cell[][], first: number): TableRow[] {
  return rows.map((cells, at) => ({ cells, row: first + at }));
}

/** Enough to see that a table was sorted. */
const ROWS_HELD_IN_ORDER = 10_000;
/** All that a spreadsheet can sort at once. */
const ROWS_HELD_OUT_OF_ORDER = 1_048_576;

/**
 * Gathers a table's rows into results. While results come whole and in order, few rows are held. From the first sign
 * of sorting, all are, and the results are put back in the order of their indexes.
 */
async function* gatherResults(
  groups: AsyncIterable<TableRow[]> | Iterable<TableRow[]>,
  columns: ResultColumns,
): AsyncIterable<ReadResult> {
  const addressFields = ["index", "id", ...columns.varied];
  const byAddress = new Map<string, ClaimedResult>();
  const held = new Map<ClaimedResult, string>();
  let heldRows = 0;
  let isInOrder = true;
  let above: ClaimedResult | undefined;

  function resultFor(row: TableRow): ClaimedResult {
    const address = addressFields.map((field) => columns.text(row.cells, field)).join("\0");
    const known = columns.hasJobs ? byAddress.get(address) : undefined;
    if (known && known === above) return known;
    if (known && !known.isRepeatedBy(row)) {
      isInOrder = false;
      return known;
    }
    const result = new ClaimedResult(columns, row);
    // A row for an instance is a whole result, whose place matters only if it is varied.
    const hasOrder = columns.hasJobs || columns.varied.length > 0;
    if (above && hasOrder) isInOrder &&= above.looksWhole && !(Number(result.index) < Number(above.index));
    byAddress.set(address, result);
    held.set(result, address);
    return result;
  }

  for await (const rows of groups) {
    for (const row of rows) {
      if (row.cells.every((cell) => cell === "")) continue;
      (above = resultFor(row)).add(row);
      heldRows++;
    }
    for (const [result, address] of held) {
      if (result === above || heldRows - result.rows < (isInOrder ? ROWS_HELD_IN_ORDER : ROWS_HELD_OUT_OF_ORDER)) break;
      heldRows -= result.rows;
      held.delete(result);
      if (byAddress.get(address) === result) byAddress.delete(address);
      yield result.finish();
    }
  }
  const rest = [...held.keys()];
  if (!isInOrder && rest.every(({ index }) => typeof index === "number"))
    rest.sort((a, b) => Number(a.index) - Number(b.index));
  for (const result of rest) yield result.finish();
}
