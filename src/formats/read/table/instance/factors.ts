// Second readings that concern position factors. As in doubts.ts, each is a fault unless the user has named the column.
import { AGENT_NAMES } from "../../../../model/choices.js";
import { quoted } from "../../../../model/rules.js";
import { type Cell, textOf } from "../cell.js";
import type { Notation } from "../notation.js";
import { isBad, type Row } from "../row.js";
import { columnFlag } from "../titles.js";
import type { OwnColumn } from "./doubts.js";
import type { Draft } from "./draft.js";
import { listRowsOf, positionOf } from "./long.js";

/** Read apart from the notation, since a column that may be the user's own is no evidence on the file's numbers. */
function ownNumberOf(cell: Cell): number {
  const text = textOf(cell).replace(",", ".");
  return Number(text.replace(/\s?%$/, "e-2") || NaN);
}

/** As learning and ageing do: from 1, and one way. */
function runsAsFactors(factors: number[]): boolean {
  const steps = factors.slice(1).map((factor, i) => factor - factors[i]);
  return factors[0] === 1 && (steps.every((step) => step <= 0) || steps.every((step) => step >= 0));
}

/** Factors start at 1, move one way, and are the same for both agents. */
function looksLikeFactors([a, b]: number[][]): boolean {
  const [shorter, longer] = a.length < b.length ? [a, b] : [b, a];
  const direction = Math.sign(longer[1] - 1);
  return (
    shorter.length > 1 &&
    longer.length > 2 &&
    longer[0] === 1 &&
    longer.every((factor, i) => i === 0 || (factor < 2 && (factor - longer[i - 1]) * direction > 0)) &&
    shorter.every((factor, i) => factor === longer[i])
  );
}

export function checkFactors(draft: Draft, rows: Row[], own: OwnColumn): void {
  const { at, columns } = draft.header;
  if (at.positionFactor >= 0 || columns?.positionFactor === "") return;
  const numberOf = (row: Row): number => ownNumberOf(row.own[own.place]);
  const isTitled = own.suggests === "positionFactor";
  if (!isTitled && numberOf(rows[0]) !== 1) return;
  const lists = AGENT_NAMES.map((agent) => listRowsOf(rows, agent));
  const row = lists.flat().find((job) => numberOf(job) > 0 && numberOf(job) !== 1);
  if (!row || !(isTitled || looksLikeFactors(lists.map((list) => list.map(numberOf))))) return;
  const cause =
    `${quoted(own.title)} can be the position factors. If so, rename it to "positionFactor", or use ` +
    `${columnFlag("positionFactor", own.title)}. If it is a column of your own, use ${columnFlag("positionFactor", "")}`;
  draft.fault(row, own.column, cause);
}

/** Factors go by the order of the rows, which a column of positions may contradict, unless the factors show their order. */
export function checkFactorOrder(draft: Draft, rows: Row[], notation: Notation): void {
  const { at, own, columns } = draft.header;
  if (at.position < 0 || at.positionFactor < 0 || columns?.position === "") return;
  for (const agent of AGENT_NAMES) {
    const jobs = listRowsOf(rows, agent).filter((row) => row.positionFactor !== undefined);
    const positions = jobs.map((row) => positionOf(row.own[own.indexOf(at.position)]));
    const isOrder = new Set(positions).size === jobs.length && positions.every((position) => position <= jobs.length);
    const early = positions.findIndex((position, i) => position < positions[i - 1]);
    if (!isOrder || early < 0) continue;
    const byRow = jobs.map(({ positionFactor }) =>
      isBad(positionFactor) ? NaN : (notation.settle(positionFactor!) ?? NaN),
    );
    const byPosition = [...byRow.keys()].sort((a, b) => positions[a] - positions[b]).map((i) => byRow[i]);
    if (byRow.every((factor, i) => factor === byPosition[i])) continue;
    if (runsAsFactors(byRow) && !runsAsFactors(byPosition)) continue;
    const cause =
      "a position factor can belong to this position, or to the row's place among its agent's rows. " +
      `Sort the rows by position for the first, or use ${columnFlag("position", "")} for the second`;
    draft.fault(jobs[early], at.position, cause);
  }
}
