import { Bundle, type Cut } from "./bundle.js";
import type { Layout } from "./layout.js";
import { Metric } from "./metric.js";
import { limitsOfPrice } from "./opening.js";
import type { Region } from "./region.js";
import type { Relaxation } from "./relaxation.js";
import { slopeOf } from "./slope.js";
import { clampLogPrice, MAX_PRICE, SHARED_PRICES } from "./tariff.js";

/** Splitting a region soon gains more than further rounds: with 40, proofs at 40 + 40 jobs took a third longer. */
const MOST_ROUNDS = 15;
const LEAST_ROUNDS = 4;
/** A climb ends when the next move promises less than this part of what is missing. */
const WORTHWHILE = 0.12;

/** The size of the task: the way to an excess of 0, or at first the way come from −1, which may have to grow a thousandfold. */
const scaleOf = (excess: number): number => Math.min(-excess, Math.abs(1 + excess));

/** Raises a region's bound by moving the prices: a proximal bundle method. It decides how good a bound is, never its truth. */
export class Ascent {
  readonly bundle: Bundle;
  private readonly relaxation: Relaxation;
  private readonly metric: Metric;
  private readonly trial: Float64Array;

  constructor(relaxation: Relaxation) {
    const { count } = relaxation.problem;
    this.relaxation = relaxation;
    this.metric = new Metric(relaxation);
    this.bundle = new Bundle(count, this.metric.dimension);
    this.trial = new Float64Array(count + SHARED_PRICES);
  }

  /**
   * Improves `prices` in place, until the bound reaches `target` or looks unable to, and returns the excess there.
   * `typical` is a good schedule of the region. With `holdsPriceOfB`, ν stays as it is.
   */
  climb(region: Region, prices: Float64Array, typical: Layout, target: number, holdsPriceOfB = false): number {
    const { relaxation, bundle, metric, trial } = this;
    const { direction, cuts } = bundle;
    const { count } = relaxation.problem;
    bundle.size = 0;
    let best = relaxation.excess(region, prices, target, cuts[0].layout);
    const lowest = Math.min(prices[count], limitsOfPrice(relaxation, region, target, best)[0]);
    metric.fit(typical, target);
    if (holdsPriceOfB) metric.unit[count] = 0;
    const first = this.addCut(cuts[0], target, best, 1);
    let stride = Math.min(1, (3 * scaleOf(best)) / first.products[first.index]);
    const aim = (): number => bundle.aim(stride, holdsPriceOfB ? 0 : (prices[count] - lowest) / metric.unit[count]);

    for (let round = 0; round < MOST_ROUNDS && relaxation.proven < target; round++) {
      let promise = aim();
      if (promise < WORTHWHILE * scaleOf(best)) {
        if (round >= LEAST_ROUNDS) break;
        stride *= 4;
        promise = aim();
      }
      if (!(promise > 0)) break;
      const taken = this.move(prices, lowest);
      const cut = bundle.vacancy();
      const excess = relaxation.excess(region, trial, target, cut.layout);
      if (excess === -Infinity) break;
      const { slope } = this.addCut(cut, target, excess, 0);
      const gain = excess - best;
      // The bound is not concave in the logarithms of prices, so a plane may come to lie below it. Its distance counts.
      if (gain > 0) {
        for (let at = 0; at < bundle.size - 1; at++)
          cuts[at].height = Math.abs(cuts[at].height + taken * cuts[at].rise - gain);
        best = excess;
        prices.set(trial);
        if (gain > promise / 2) stride *= 2;
      } else {
        let rise = 0;
        for (let at = 0; at < slope.length; at++) rise += slope[at] * direction[at];
        cut.height = Math.abs(gain - rise);
        if (cut.height > promise || gain < rise) stride *= 0.7;
      }
      bundle.steps += 300 + 6 * count;
    }
    if (relaxation.proven < target) aim();
    return best;
  }

  /** Sets the trial prices, but changes no resource's price by more than e². Returns the part of the move that it took. */
  private move(prices: Float64Array, lowest: number): number {
    const { metric, trial } = this;
    const { direction } = this.bundle;
    const { count } = this.relaxation.problem;
    const change = (at: number): number => Math.abs(direction[at] * metric.unit[at]);
    const taken = 2 / Math.max(2, change(count + 1), change(count + 2));
    if (taken < 1) for (let at = 0; at < direction.length; at++) direction[at] *= taken;
    metric.move(prices, direction, trial);
    trial[count] = Math.max(lowest, Math.min(MAX_PRICE, trial[count]));
    for (let at = count + 1; at < trial.length; at++) trial[at] = clampLogPrice(trial[at]);
    return taken;
  }

  private addCut(cut: Cut, target: number, excess: number, part: number): Cut {
    slopeOf(this.relaxation, cut.layout, target, excess, cut.slope);
    this.metric.express(cut.slope);
    cut.height = 0;
    this.bundle.add(part);
    return cut;
  }
}
