import type { ReadResult } from "../results.js";
import { ClaimedResult, type TableRow } from "./claimed.js";
import type { ResultColumns } from "./columns.js";

/** Enough to see that a table was sorted. */
const ROWS_HELD_IN_ORDER = 10_000;
/** All that a spreadsheet can sort at once. */
const ROWS_HELD_OUT_OF_ORDER = 1_048_576;

/**
 * Gathers a table's rows into results. While results come whole and in order, few rows are held. From the first sign
 * of sorting, all are, and the results are put back in the order of their indexes.
 */
export async function* gatherResults(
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
