import { formatPattern, gapOf, savingOf } from "../formats/write/interleaving.js";
import { remarkOf } from "../formats/write/wording.js";
import type { Result } from "../model/result.js";
import type { ResultSummary } from "../model/summary.js";

/** A result without its jobs: one line of a table. */
export interface Row extends Pick<Result, "index" | "id" | "varied" | "status"> {
  method?: string;
  clock?: string;
  order?: string;
  cost?: number;
  costB?: number;
  makespan?: number;
  minBound?: number;
  remark?: string;
  pattern?: string;
  lowerBound?: number;
  /** In per cent. */
  gap?: number;
  saving?: number;
}

export function rowOf(result: Result | ResultSummary): Row {
  const { index, id, varied, status } = result;
  const row: Row = { index, id, varied, status, remark: remarkOf(result) };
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
