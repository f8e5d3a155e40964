// What a table says by the order of its rows. Rows that lie apart in a dataset have no order of their own, so this
// finds it in a column, or finds that nothing depends on it.
import { quoted } from "../../../model/rules.js";
import { spellsMissing } from "../spellings.js";
import { type Cell, cellAt, textOf } from "../table/cell.js";
import type { Header } from "../table/header.js";
import { positionOf } from "../table/instance/long.js";
import { agentOf } from "../table/row.js";
import { columnFlag } from "../table/titles.js";
import type { SpilledRow } from "./spill-rows.js";

export interface RowFault {
  row: SpilledRow;
  column: number;
  cause: string;
}

/** The rows by agent and position, if a column gives each position factor a place of its own. */
export function inOrderOfPositions(rows: SpilledRow[], { at }: Header): SpilledRow[] | undefined {
  if (at.position < 0 || at.positionFactor < 0) return undefined;
  // Positions count from 0 or 1, and so each is a place in its agent's list.
  const places = {
    A: Array<SpilledRow | undefined>(rows.length + 1),
    B: Array<SpilledRow | undefined>(rows.length + 1),
  };
  for (const row of rows) {
    const agent = agentOf(cellAt(row.cells, at.agent));
    const cell = cellAt(row.cells, at.position);
    const position = typeof cell === "number" && Number.isInteger(cell) ? cell : positionOf(cell);
    if (!agent || !(position >= 0 && position <= rows.length) || places[agent][position]) return undefined;
    if (cellAt(row.cells, at.positionFactor) === "") return undefined;
    places[agent][position] = row;
  }
  return places.A.concat(places.B).filter((row) => row !== undefined);
}

/** A part that was written twice, or two instances with one id, would otherwise double the jobs. */
export function findRepeatedJob(rows: SpilledRow[], { at, nameRow }: Header): RowFault | undefined {
  if (at.job < 0) return undefined;
  const seen = { A: new Map<string, SpilledRow>(), B: new Map<string, SpilledRow>() };
  for (const row of rows) {
    const agent = agentOf(cellAt(row.cells, at.agent));
    const name = textOf(cellAt(row.cells, at.job));
    if (!agent || name === "" || spellsMissing(name)) continue;
    const key = at.position < 0 ? name : `${textOf(cellAt(row.cells, at.position))} ${name}`;
    const other = seen[agent].get(key);
    if (other) {
      const cause = `the job ${quoted(name)} is also in ${nameRow!(other.number)}. Do two instances have the same name?`;
      return { row, column: at.job, cause };
    }
    seen[agent].set(key, row);
  }
  return undefined;
}

/** An agent's position factors that differ, and that lie in several files. */
export function findUnorderedFactor(
  rows: SpilledRow[],
  { at, columns }: Header,
  fileOf: (row: SpilledRow) => string,
): RowFault | undefined {
  if (at.positionFactor < 0 || columns?.position === "") return undefined;
  const factorOf = ({ cells }: SpilledRow): Cell => cellAt(cells, at.positionFactor);
  for (const agent of ["A", "B"]) {
    const own = rows.filter((row) => factorOf(row) !== "" && agentOf(cellAt(row.cells, at.agent)) === agent);
    const row = own.find((other) => fileOf(other) !== fileOf(own[0]));
    if (!row || own.every((other) => factorOf(other) === factorOf(row))) continue;
    const cause =
      "a position factor belongs to its row's place among its agent's rows, but those lie in several files. " +
      `Number them 1, 2, … in a column "position", or use ${columnFlag("position", "")} if the files and their rows are in order`;
    return { row, column: at.positionFactor, cause };
  }
  return undefined;
}
