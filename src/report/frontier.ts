// Frontiers as a report holds them. Both Node and the browser compile this file.
import type { FrontierResult } from "../formats/write/frontier.js";
import {
  counted,
  describeError,
  formatCount,
  formatNumber,
  formatThreshold,
  nameOf,
} from "../formats/write/wording.js";

export type CurvePoint = Extract<FrontierResult, { status: "solved" }>["points"][number];

export interface NamedCurve {
  name: string;
  method: string;
  clock: string;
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

/** About 10 MB: 2,000 curves of the usual 50 points. */
const MOST_POINTS = 100_000;
const MOST_FAULTS = 100;

export async function frontierReportOf(results: AsyncIterable<FrontierResult>, title: string): Promise<FrontierReport> {
  const report: FrontierReport = { kind: "frontier", title, curves: [], faults: [], omissions: [] };
  let [curves, points, faults] = [0, 0, 0];
  for await (const result of results) {
    if (result.status === "invalid") {
      if (++faults <= MOST_FAULTS) report.faults.push(`${nameOf(result)}: ${describeError(result.error)}`);
      continue;
    }
    const { method, clock, blocks } = result;
    const name = nameOf(result);
    const drawn = blocks
      ? [
          { name: `${name}, interleaved`, points: result.points },
          { name: `${name}, blocks`, points: blocks.points },
        ]
      : [{ name, points: result.points }];
    for (const curve of drawn) {
      curves++;
      if ((points += curve.points.length) <= MOST_POINTS) report.curves.push({ ...curve, method, clock });
    }
  }
  if (curves > report.curves.length) {
    report.omissions.push(
      `The file holds the first ${formatCount(report.curves.length)} of ${counted(curves, "curve")}.`,
    );
  }
  if (faults > MOST_FAULTS) {
    report.omissions.push(`The file lists the first ${MOST_FAULTS} of ${counted(faults, "invalid instance")}.`);
  }
  return report;
}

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
