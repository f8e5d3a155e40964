import { formatPattern, gapOf, savingOf } from "../formats/write/interleaving.js";
import { printable, remarksOf } from "../formats/write/wording.js";
import type { Result, ResultSummary } from "../model/result.js";

/** A result without its jobs: one line of a table. */
export interface Row extends Pick<Result, "index" | "id" | "varied" | "status" | "solveSeconds"> {
  method?: string;
  clock?: string;
  order?: string;
  cost?: number;
  costB?: number;
  makespan?: number;
  minBound?: number;
  /** A line for each fault. */
  remark?: string;
  pattern?: string;
  lowerBound?: number;
  /** In per cent. */
  gap?: number;
  saving?: number;
}

export function rowOf(result: Result | ResultSummary): Row {
  const { index, id, varied, status } = result;
  const row: Row = { index, id, varied, status, remark: remarksOf(result).map(printable).join("\n") || undefined };
  if (result.solveSeconds !== undefined) row.solveSeconds = result.solveSeconds;
  if ("method" in result) {
    row.method = result.method;
    row.clock = result.clock;
    row.minBound = result.minBound;
  }
  if (result.status === "solved") {
    row.order = result.order;
    row.cost = result.cost;
    row.costB = result.agents.B.cost;
    row.makespan = result.makespan;
    row.pattern = result.pattern && formatPattern(result.pattern);
    row.lowerBound = result.lowerBound;
    row.gap = gapOf(result);
    row.saving = savingOf(result);
  }
  return row;
}
