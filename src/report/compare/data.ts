// The outcome of comparing two runs. Both Node and the browser compile this file.
import type { Result } from "../../model/result.js";
import type { Range } from "../spread.js";

/** A group's value of one field: null where its results have none. */
export type GroupValue = string | number | null;

/** What one run made of an instance. */
export interface RunResult {
  status: Result["status"];
  cost?: number;
  solveSeconds?: number;
}

/** One instance in both runs. A side is absent where that run has no result for it. */
export interface Pair extends Pick<Result, "index" | "id" | "varied"> {
  group: GroupValue[];
  left?: RunResult;
  right?: RunResult;
}

export const PAIR_COUNTS = [
  // The next six add up to this.
  "instances",
  "bothSolved",
  "onlyLeftSolved",
  "onlyRightSolved",
  "neitherSolved",
  "missingLeft",
  "missingRight",
  // These three add up to `bothSolved`.
  "leftCheaper",
  "sameCost",
  "rightCheaper",
  // Those of `leftCheaper` that have no finite ratio, and so are not in `ratio`.
  "noRatio",
] as const;
export type PairCount = (typeof PAIR_COUNTS)[number];

/** The figures of one group, or of all instances. */
export interface SummaryRow extends Record<PairCount, number> {
  /** Absent in the row of all instances. */
  values?: GroupValue[];
  ratio?: Range;
  /** Over the instances that both solved. */
  leftSeconds?: Range;
  rightSeconds?: Range;
  /** The furthest from a ratio of 1 first. */
  mostDifferent: Pair[];
}

export interface Comparison {
  kind: "comparison";
  title: string;
  left: string;
  right: string;
  /** The fields that make the groups. Without any, there are no groups. */
  by: string[];
  groups: (SummaryRow & { values: GroupValue[] })[];
  all: SummaryRow;
  /** What a reader must know before trusting the figures. */
  cautions: string[];
}

/** Right's cost over left's, if both have one. Two costs of 0 are the same cost. */
export function ratioOf({ left, right }: Pair): number | undefined {
  if (left?.cost === undefined || right?.cost === undefined) return undefined;
  return left.cost === right.cost ? 1 : right.cost / left.cost;
}

/** Costs closer than this, relatively, differ only by rounding. */
export const SAME_COST = 1e-9;

/** The instances to list: each group's own, in the groups' order. */
export const mostDifferentOf = ({ groups, all }: Comparison): Pair[] =>
  (groups.length > 0 ? groups : [all]).flatMap(({ mostDifferent }) => mostDifferent);
