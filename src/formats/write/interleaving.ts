// How an interleaved result is put to people.
import type { SolvedResult } from "../../model/result.js";

type Figures = Pick<SolvedResult, "cost"> & Partial<Pick<SolvedResult, "optimality" | "lowerBound" | "blocksCost">>;

/** How much less than with blocks A pays, in per cent. Rounded down, so that no saving reads as 100%. */
export function savingOf({ cost, blocksCost }: Figures): number | undefined {
  if (blocksCost === undefined) return undefined;
  return cost < blocksCost ? Math.min(99.99, Math.floor(1e4 * (1 - cost / blocksCost)) / 100) : 0;
}

/** The most that another schedule could save on this one, in per cent. Rounded up, and 0 once the optimum is proven. */
export function gapOf({ cost, lowerBound, optimality }: Figures): number | undefined {
  if (lowerBound === undefined) return undefined;
  return optimality === "global" ? 0 : Math.ceil(1e5 * (1 - lowerBound / cost)) / 1000;
}

/** Such as "A B A 5B 5A", which is easier to read than the letters one by one. */
export function formatPattern(pattern: string): string {
  return (pattern.match(/A+|B+/g) ?? []).map((run) => (run.length > 1 ? run.length + run[0] : run)).join(" ");
}
