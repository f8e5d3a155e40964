// Where to put the points of a frontier: at the switches between the two orders, and where the curve is least known.
import type { Order } from "../model/choices.js";
import type { Planner } from "./blocks/plan.js";

interface Probe {
  bound: number;
  costAB: number;
  costBA: number;
}

/**
 * Where the two orders cost almost the same over a long stretch, no range is ever ruled out. After this many probes
 * only ranges whose ends differ in order are searched.
 */
const MAX_PROBES = 2_000;

const orderAt = ({ costAB, costBA }: Probe): Order => (costAB <= costBA ? "AB" : "BA");

/** Each bound from `minBound` to `maxBound` at which the best order differs from that at the number just below it. */
export function findSwitches(planner: Planner, maxBound: number): number[] {
  const first = planner.minBoundAB();
  if (first > maxBound) return [];
  let probes = 0;

  function probe(bound: number): Probe {
    probes++;
    return { bound, costAB: planner.planAB(bound)?.costA ?? Infinity, costBA: planner.planBA(bound).costA };
  }

  // Neither order's cost ever rises with the bound, so the two ends can show that one order wins all the way.
  function between(low: Probe, high: Probe): number[] {
    const differ = orderAt(low) !== orderAt(high);
    if (!differ && (low.costAB <= high.costBA || high.costAB > low.costBA || probes > MAX_PROBES)) return [];
    const bound = middleOf(low.bound, high.bound);
    if (!(bound > low.bound && bound < high.bound)) return differ ? [high.bound] : [];
    const middle = probe(bound);
    return [...between(low, middle), ...between(middle, high)];
  }

  const start = probe(first);
  const later = between(start, probe(maxBound));
  return withoutFlicker(first > planner.minBound && orderAt(start) === "AB" ? [first, ...later] : later);
}

/** Where two smooth curves cross, rounding can flip the order back and forth in the last digits. */
function withoutFlicker(switches: number[]): number[] {
  const kept: number[] = [];
  for (const bound of switches) {
    if (kept.length > 0 && bound <= kept[kept.length - 1] * (1 + 1e-12)) kept.pop();
    else kept.push(bound);
  }
  return kept;
}

/** By ratio while the two are far apart, and by difference once that is the more precise. */
function middleOf(low: number, high: number): number {
  return low > 0 && high > 2 * low ? Math.sqrt(low) * Math.sqrt(high) : low + (high - low) / 2;
}

interface Point {
  bound: number;
  cost: number;
}

interface Curve<Known extends Point> {
  pointAt(bound: number): Known;
  /** The cost at a bound just below the point's, where the curve is known to jump; otherwise its own. */
  costBefore(point: Known): number;
}

/** How far apart two numbers are on a log scale. 0 counts as a factor of ten below the other. */
function logGap(low: number, high: number): number {
  if (high <= low) return 0;
  return low > 0 ? Math.log(high) - Math.log(low) : Math.LN10;
}

/** Even a flat stretch counts as if it held this part of the whole fall in cost, so that it gets some points too. */
const FLAT_SHARE = 0.01;

/**
 * Keeps halving the gap that leaves most of the curve unknown, by its width and its fall in cost on log scales. The
 * width counts by its root, because the cost can fall steeply within a few percent of a range of many decades.
 */
export function fillIn<Known extends Point>(curve: Curve<Known>, points: Known[], count: number): void {
  const flat = FLAT_SHARE * logGap(points[points.length - 1].cost, points[0].cost) || 1;

  function unknownArea(low: Known, high: Known): number {
    const width = low.bound > 0 ? logGap(low.bound, high.bound) : high.bound / points[points.length - 1].bound;
    return Math.sqrt(width) * (logGap(curve.costBefore(high), low.cost) + flat);
  }

  const areas = points.slice(1).map((high, at) => unknownArea(points[at], high));
  while (points.length < count) {
    let widest = 0;
    for (let at = 1; at < areas.length; at++) if (areas[at] > areas[widest]) widest = at;
    if (!(areas[widest] > 0)) return;
    const low = points[widest];
    const high = points[widest + 1];
    const bound = roundBetween(low.bound, high.bound);
    if (bound > low.bound && bound < high.bound) {
      const point = curve.pointAt(bound);
      points.splice(widest + 1, 0, point);
      areas.splice(widest, 1, unknownArea(low, point), unknownArea(point, high));
    } else {
      areas[widest] = 0;
    }
  }
}

/** A number near the middle with few digits, since people read these bounds and type them in. */
function roundBetween(low: number, high: number): number {
  const middle = middleOf(low, high);
  const digits = 2 + Math.ceil(Math.log10(middle / (middle - low)));
  return digits < 16 ? Number(middle.toPrecision(digits)) : middle;
}
