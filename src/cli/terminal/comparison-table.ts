import type { ShownColumn } from "../../report/columns.js";
import {
  groupColumns,
  MISSING_COLUMNS,
  pairColumns,
  RATIO_COLUMNS,
  SOLVED_COLUMNS,
  TIME_COLUMNS,
} from "../../report/compare/columns.js";
import { type Comparison, mostDifferentOf, type Pair, type SummaryRow } from "../../report/compare/data.js";
import { Grid } from "./grid.js";
import { wrap } from "./text.js";

export function comparisonTable(comparison: Comparison, width: number): string {
  const { left, right, by, groups, all } = comparison;
  const names = groupColumns<SummaryRow>(by, ({ values }, at) => (values ? values[at] : at === 0 ? "all" : ""));
  const section = (title: string, columns: ShownColumn<SummaryRow>[]): string =>
    wrap(title, 0, width) + new Grid([...names, ...columns], width).render([...groups, all]);
  const different = mostDifferentOf(comparison);
  return [
    wrap(`Left: ${left}`, 0, width) + wrap(`Right: ${right}`, 0, width),
    section("Solved by", SOLVED_COLUMNS),
    all.missingLeft + all.missingRight > 0 &&
      section("The other instances, which have a result in only one run", MISSING_COLUMNS),
    all.bothSolved > 0 && section("Cost ratio, right / left, where both solved", RATIO_COLUMNS),
    (all.leftSeconds ?? all.rightSeconds) && section("Milliseconds, where both solved", TIME_COLUMNS),
    different.length > 0 && `Most different\n${pairTable(by, width)(different)}`,
  ]
    .filter((text) => typeof text === "string")
    .join("\n");
}

/** Gives the lines of each group of pairs, with a header whenever the columns have moved. */
export function pairTable(by: string[], width: number): (pairs: Pair[]) => string {
  const grid = new Grid(pairColumns(by), width);
  return (pairs) => grid.render(pairs);
}
