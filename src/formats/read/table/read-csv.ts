import type { EntryStream } from "../../../model/entry.js";
import { type Bytes, unreadable } from "../bytes.js";
import { Assembler } from "./assemble.js";
import { openCsv } from "./csv.js";
import { explainNoHeader, isHeader } from "./header.js";

/** Such as 20,000 rows of 20 columns. */
const WINDOW_CELLS = 400_000;

export async function* readCsv(bytes: Bytes, file: string | undefined, windowCells = WINDOW_CELLS): EntryStream {
  const csv = await openCsv(bytes, file);
  const headerIndex = csv.firstRows.findIndex(isHeader);
  if (headerIndex < 0) throw unreadable(file, explainNoHeader(csv.firstRows));
  const assembler = new Assembler({ file, commaSeparated: csv.delimiter === ",", windowCells });
  for await (const rows of csv.rowsFrom(headerIndex)) {
    for (const { cells, row, damage } of rows) {
      if (row === headerIndex + 1) assembler.beginTable(cells, row);
      else assembler.addRow(cells, row, damage);
      if (assembler.isFull) yield* assembler.release(false);
    }
  }
  yield* assembler.release(true);
}
