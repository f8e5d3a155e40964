import type { EntryStream } from "../../../model/entry.js";
import { unreadable } from "../bytes.js";
import { Assembler, type TableSource, WINDOW_CELLS } from "./assemble.js";
import type { Cell, RowMarks } from "./cell.js";
import { explainNoHeader, isHeader } from "./titles.js";

/**
 * Reads a table whose titles are known beforehand. Its rows count from 2, as under a header, or from 1 if they are
 * records. A row may carry its marks as properties.
 */
export async function* readRows(
  titles: string[],
  groups: AsyncIterable<(Cell[] & RowMarks)[]> | Iterable<(Cell[] & RowMarks)[]>,
  source: TableSource,
): EntryStream {
  if (!isHeader(titles, source.columns)) throw unreadable(source.file, explainNoHeader([titles], source.columns));
  const assembler = new Assembler({ ...source, commaSeparated: false, windowCells: WINDOW_CELLS });
  let row = source.isRecords ? 0 : 1;
  assembler.beginTable(titles, row);
  for await (const rows of groups) {
    for (const cells of rows) {
      assembler.addRow(cells, ++row, cells);
      if (assembler.isFull) yield* assembler.release(false);
    }
  }
  yield* assembler.release(true);
}
