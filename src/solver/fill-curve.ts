import { middleOf } from "./blocks/switches.js";

interface Point {
  bound: number;
  cost: number;
}

export interface Curve<Known extends Point> {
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
