import type { EntryStream } from "../../../model/entry.js";
import { quoted } from "../../../model/rules.js";
import { unreadable } from "../bytes.js";
import { Assembler, type TableSource } from "../table/assemble.js";
import { countFields, explainNoHeader, HEADER_ROWS, isHeader } from "../table/titles.js";
import { readSheets, type Sheet } from "./sheets.js";

/** Every sheet that has a header is a table of instances. This blocks for seconds, so it runs in a thread. */
export async function* workbookEntries(zip: Buffer, source: TableSource): EntryStream {
  const { file, columns } = source;
  const assembler = new Assembler({ ...source, commaSeparated: false, windowCells: Infinity });
  const tables: (Sheet & { headerIndex: number })[] = [];
  let nearest = { fields: -1, firstRows: [] as Sheet["rows"] };
  for (const sheet of readSheets(zip, file)) {
    const firstRows = sheet.rows.slice(0, HEADER_ROWS);
    const headerIndex = firstRows.findIndex((cells) => isHeader(cells, columns));
    if (headerIndex >= 0) {
      tables.push({ ...sheet, headerIndex });
      continue;
    }
    const fields = Math.max(0, ...firstRows.map((cells) => countFields(cells, columns)));
    // Notes may mention a field or two. A row with five is a header, and skipping its sheet would lose instances.
    if (fields >= 5) throw unreadable(file, `on sheet ${quoted(sheet.name)}, ${explainNoHeader(firstRows, columns)}`);
    if (fields > nearest.fields) nearest = { fields, firstRows };
    if (sheet.isChart) assembler.skipped.sheet(sheet.name, "with a chart or macros and no cells");
    else if (sheet.rows.length > 0) assembler.skipped.sheet(sheet.name, "with no header of a table of instances");
  }
  if (tables.length === 0) throw unreadable(file, explainNoHeader(nearest.firstRows, columns));

  for (const { name, rows, headerIndex } of tables) {
    assembler.beginTable(rows[headerIndex], headerIndex + 1, name, tables.length > 1 ? name : undefined);
    assembler.skipTitle(rows.slice(0, headerIndex));
    for (let index = headerIndex + 1; index < rows.length; index++)
      assembler.addRow(rows[index], index + 1, rows[index]);
  }
  yield* assembler.release(true);
}
