import type { Cell } from "../table/cell.js";
import { HEADER_ROWS } from "../table/titles.js";
import type { SheetRow } from "./cells.js";

/** The first and last columns of each header that has empty cells, or the sheet's edge, on both sides. */
function headerSpans(cells: Cell[], isHeader: (cells: Cell[]) => boolean): [from: number, to: number][] {
  const spans: [number, number][] = [];
  for (let from = 0, to = 0; to <= cells.length; to++) {
    if (to < cells.length && cells[to] !== "") continue;
    if (to > from + 1 && isHeader(cells.slice(from, to))) spans.push([from, to - 1]);
    from = to + 1;
  }
  return spans;
}

/** A sheet's rows once for each table that stands beside another. Cells keep their columns, for the messages. */
export function sideBySide(rows: SheetRow[], isHeader: (cells: Cell[]) => boolean): SheetRow[][] {
  const spans = rows.slice(0, HEADER_ROWS).flatMap((cells) => headerSpans(cells, isHeader));
  const starts: number[] = [];
  let end = -1;
  for (const [from, to] of spans.sort(([a], [b]) => a - b)) {
    if (from > end) starts.push(starts.length === 0 ? 0 : from);
    end = Math.max(end, to);
  }
  // Each table is a copy of all that lies to its left, so a row of many headers is left to be refused.
  if (starts.length < 2 || starts.length > 16) return [rows];
  return starts.map((start, at) =>
    rows.map((cells) => {
      const { formulas, merged, isTotal } = cells;
      return Object.assign(cells.slice(0, starts[at + 1]).fill("", 0, start), { formulas, merged, isTotal });
    }),
  );
}
