import type { Value } from "../csv-cell.js";
import type { Rows } from "./table.js";

/** About a millisecond of work, which is how long a server's other requests then wait. */
const PIECE_CHARACTERS = 64 * 1024;

/** A table in a format that is text. Each group of rows is passed on as soon as it is written. */
export async function* encodeText(
  opening: string,
  rows: Rows,
  lineOf: (row: Value[]) => string,
  ending = "",
): AsyncGenerator<Uint8Array, void> {
  let text = opening;
  for await (const group of rows) {
    for (const row of group) {
      if ((text += lineOf(row)).length < PIECE_CHARACTERS) continue;
      yield Buffer.from(text);
      text = "";
    }
    yield Buffer.from(text);
    text = "";
  }
  yield Buffer.from(text + ending);
}
