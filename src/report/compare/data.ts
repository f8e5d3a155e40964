// The outcome of comparing two runs. Both Node and the browser compile this file.
import { formatNumber } from "../../formats/write/wording.js";
import type { Result } from "../../model/result.js";
import type { Range } from "../spread.js";

/** A group's value of one field: null where its results have none. */
export type GroupValue = string | number | null;

/** What one run made of an instance. */
export interface Answer {
  status: Result["status"];
  cost?: number;
  solveSeconds?: number;
}

/** One instance in both runs. A side is absent where that run has no result for it. */
export interface Pair extends Pick<Result, "index" | "id" | "varied"> {
  group: GroupValue[];
  left?: Answer;
  right?: Answer;
}

export interface Figures {
  /** The next six add up to this. */
  instances: number;
  bothSolved: number;
  onlyLeftSolved: number;
  onlyRightSolved: number;
  neitherSolved: number;
  missingLeft: number;
  missingRight: number;
  /** These three add up to `bothSolved`. */
  leftCheaper: number;
  sameCost: number;
  rightCheaper: number;
  /** Those of `leftCheaper` that have no finite ratio, and so are not in `ratio`. */
  noRatio: number;
  ratio?: Range;
  /** Over the instances that both solved. */
  leftSeconds?: Range;
  rightSeconds?: Range;
  /** The furthest from a ratio of 1 first. */
  mostDifferent: Pair[];
}

export interface Group extends Figures {
  values: GroupValue[];
}

export interface Comparison {
  kind: "comparison";
  title: string;
  left: string;
  right: string;
  /** The fields that make the groups. Without any, there are no groups. */
  by: string[];
  groups: Group[];
  all: Figures;
  /** What a reader must know before trusting the figures. */
  cautions: string[];
}

/** Right's cost over left's, if both have one. Two costs of 0 are the same cost. */
export function ratioOf({ left, right }: Pair): number | undefined {
  if (left?.cost === undefined || right?.cost === undefined) return undefined;
  return left.cost === right.cost ? 1 : right.cost / left.cost;
}

/** Four decimals, unless they would hide a difference or the ratio's size. */
export function formatRatio(ratio: number): string {
  if (ratio === Infinity) return "∞";
  const short = ratio.toFixed(4);
  if (short === "1.0000") return Math.abs(ratio - 1) > SAME_COST ? String(Number(ratio.toFixed(10))) : short;
  return ratio >= 0.01 && ratio < 1000 ? short : formatNumber(ratio);
}

/** Costs closer than this, relatively, differ only by rounding. */
export const SAME_COST = 1e-9;

/** Most solves take under a thousandth of a second. */
export const formatMilliseconds = (seconds: number): string => formatNumber(Number((1000 * seconds).toPrecision(3)));

export const formatGroupValue = (value: GroupValue): string => String(value ?? "(none)");

/** The instances to list: each group's own, in the groups' order. */
export const mostDifferentOf = ({ groups, all }: Comparison): Pair[] =>
  (groups.length > 0 ? groups : [all]).flatMap(({ mostDifferent }) => mostDifferent);
