import type { EntryStream } from "../../../model/entry.js";
import { type Bytes, unreadable } from "../bytes.js";
import { Assembler, type TableSource, WINDOW_CELLS } from "./assemble.js";
import { openCsv } from "./csv.js";
import { agentOf } from "./row.js";
import { countFields, explainNoHeader, fieldsOf, isHeader, type NamedColumns } from "./titles.js";

export async function* readCsv(bytes: Bytes, source: TableSource, windowCells = WINDOW_CELLS): EntryStream {
  const { file, columns } = source;
  const csv = await openCsv(bytes, file, (cells) => countFields(cells, columns));
  const headerIndex = csv.firstRows.findIndex((cells) => isHeader(cells, columns));
  if (headerIndex < 0) throw unreadable(file, explainNoHeader(csv.firstRows, columns));
  const assembler = new Assembler({ ...source, commaSeparated: csv.delimiter === ",", windowCells });
  for await (const rows of csv.rowsFrom(headerIndex, hasRowNames(csv.firstRows.slice(headerIndex), columns))) {
    for (const row of rows) {
      if (row.row > headerIndex + 1) assembler.addRow(row.cells, row.row, row);
      else {
        assembler.beginTable(row.cells, row.row);
        assembler.skipTitle(csv.firstRows.slice(0, headerIndex));
      }
      if (assembler.isFull) yield* assembler.release(false);
    }
  }
  yield* assembler.release(true);
}

/**
 * R's write.table starts each row with a name that has no title. An unquoted comma in each instance's name shifts the
 * cells too, but those names repeat.
 */
function hasRowNames([titles, ...below]: string[][], columns: NamedColumns | undefined): boolean {
  const agent = fieldsOf(titles, columns).indexOf("agent");
  // The last of the first rows may be cut short.
  const rows = below.filter((cells, i) => cells.length > 1 && (cells.length > titles.length || i < below.length - 1));
  return (
    rows.some((cells) => agentOf(cells[agent + 1]) && !agentOf(cells[agent])) &&
    rows.every((cells) => cells.length === titles.length + 1) &&
    new Set(rows.map(([name]) => name)).size === rows.length
  );
}
