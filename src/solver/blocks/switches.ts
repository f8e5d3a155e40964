import type { Order } from "../../model/choices.js";
import type { Planner } from "./plan.js";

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
export function middleOf(low: number, high: number): number {
  return low > 0 && high > 2 * low ? Math.sqrt(low) * Math.sqrt(high) : low + (high - low) / 2;
}
