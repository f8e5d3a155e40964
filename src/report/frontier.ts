// Frontiers as a report holds them. Both Node and the browser compile this file.
import { formatNumber, formatThreshold } from "../formats/write/wording.js";
import type { SolvedResult } from "../model/result.js";

export interface CurvePoint extends Pick<SolvedResult, "cost" | "order" | "pattern" | "lowerBound" | "blocksCost"> {
  bound: number;
  costB: number;
  switch?: true;
  optimality?: SolvedResult["optimality"];
}

export interface NamedCurve {
  name: string;
  method: string;
  clock: string;
  /** True unless given. */
  assumesFloor?: boolean;
  points: CurvePoint[];
}

export interface FrontierReport {
  kind: "frontier";
  title: string;
  curves: NamedCurve[];
  /** Why some instances have no curve. */
  faults: string[];
  omissions: string[];
}

export const isProvedCurve = (points: CurvePoint[]): boolean =>
  points.every(({ optimality }) => optimality !== "bounded");

/**
 * A point's bound as text that, typed in, gives that point. It is rounded up, since a lower bound may be infeasible or
 * have the other order. It gets further digits where that would reach the next point, or show on a steep curve.
 */
export function shownBound(points: CurvePoint[], at: number): string {
  const [{ bound, cost }, next] = [points[at], points.at(at + 1)];
  function givesPoint(typed: number): boolean {
    if (typed < bound) return false;
    if (!next || typed === bound) return true;
    const share = (typed - bound) / (next.bound - bound);
    // The cost jumps at a switch, and not on the way there.
    return (
      share < 1 && (next.switch === true || formatNumber(cost + share * (next.cost - cost)) === formatNumber(cost))
    );
  }
  const rounded = formatThreshold(bound);
  if (givesPoint(Number(rounded))) return rounded;
  const longer = [8, 9, 10, 11, 12, 13, 14, 15].map((digits) => Number(bound.toPrecision(digits)));
  return String(longer.find(givesPoint) ?? bound);
}
