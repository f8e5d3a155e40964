import { Ascent } from "./ascent.js";
import { branch, meanOf } from "./branching.js";
import { Descent } from "./descent.js";
import type { Incumbent } from "./incumbent.js";
import { emptyLayout, type Layout } from "./layout.js";
import { Narrowing } from "./narrowing.js";
import type { Problem } from "./problem.js";
import { Ranking } from "./ranking.js";
import { halvePatterns, type Region, wholeRegion } from "./region.js";
import { Relaxation } from "./relaxation.js";
import { SHARED_PRICES } from "./tariff.js";

/** A region that may still hold a better schedule, with what its parent found out. */
export interface Branch {
  explorer: Explorer;
  region: Region;
  bound: number;
  prices: Float64Array;
  /** A good pattern, as the `ahead` of a layout. */
  pattern: Uint16Array;
  depth: number;
}

/** A region is climbed and narrowed again while that leaves less than this part of what was missing. */
const PROGRESS = 0.4;
const MOST_PASSES = 6;

/** Prices of 0 already give an excess of −1, so near that a higher excess is no sign of better prices. */
const FAR_OFF = -0.5;

/** Bounds, narrows and splits the regions of one problem. */
export class Explorer {
  /** The least bound among the single layouts that could not be ruled out, as rounding may prevent. */
  unsettled = Infinity;
  private readonly problem: Problem;
  private readonly incumbent: Incumbent;
  private readonly relaxation: Relaxation;
  private readonly ascent: Ascent;
  private readonly descent: Descent;
  private readonly narrowing: Narrowing;
  private readonly rankings: Ranking[];
  private readonly path: Layout;
  private overhead = 0;

  constructor(problem: Problem, incumbent: Incumbent) {
    this.problem = problem;
    this.incumbent = incumbent;
    this.relaxation = new Relaxation(problem);
    this.ascent = new Ascent(this.relaxation);
    this.descent = new Descent(this.relaxation, incumbent);
    this.narrowing = new Narrowing(this.relaxation);
    this.rankings = Ranking.of(problem);
    this.path = emptyLayout(problem.count);
  }

  /** The work so far. Each part counts the turns of its inner loops, weighted so that a step takes about the same time. */
  get steps(): number {
    return this.overhead + this.relaxation.steps + this.ascent.bundle.steps + this.descent.steps + this.narrowing.steps;
  }

  /** The whole problem, starting from a pattern that alternates evenly. */
  root(bound: number): Branch {
    const { count, early, late } = this.problem;
    const prices = new Float64Array(count + SHARED_PRICES);
    prices[count] = 1;
    const pattern = Uint16Array.from({ length: late.first }, (_, position) => (position * early.others) / late.first);
    return { explorer: this, region: wholeRegion(this.problem), bound, prices, pattern, depth: 0 };
  }

  /** What is left of a branch once its bound has been raised: nothing, or its two halves. */
  explore(parent: Branch): Branch[] {
    const { relaxation, descent, problem, incumbent } = this;
    const { count } = problem;
    this.overhead += 2000 + 100 * count + (this.rankings.length * count * count) / 4;
    let region: Region | undefined = parent.region;
    relaxation.proven = parent.bound;
    relaxation.tariff.enter(region);
    for (const ranking of this.rankings) region &&= ranking.narrow(region, relaxation.tariff);
    if (!region) return [];

    const inherited = this.excessAt(region, parent.prices);
    if (this.isRuledOut()) return [];
    const prices = parent.prices.slice();
    descent.startNear(region, (position) => parent.pattern[position]);
    if (!descent.improve(region, prices, 4)) return [];
    let excess = this.excessAt(region, prices);
    if (inherited >= excess && inherited > FAR_OFF) {
      prices.set(parent.prices);
      excess = inherited;
    } else if (excess <= FAR_OFF) excess = this.recover(region, prices, excess);

    for (let pass = 0, before = -Infinity; pass < MOST_PASSES && (pass === 0 || excess > PROGRESS * before); pass++) {
      if (this.isRuledOut()) return [];
      before = excess;
      excess = this.ascent.climb(region, prices, descent.layout, incumbent.cutoff);
      if (this.isRuledOut()) return [];
      if (this.excessAt(region, prices) > -Infinity) region = this.narrowing.narrow(region, incumbent.cutoff);
      if (!region) return [];
      relaxation.tariff.enter(region);
      // The mixture's paths may each be far from any good schedule, but their mean is not.
      const cuts = this.ascent.bundle.mixture();
      descent.startNear(region, (position) => meanOf(cuts, ({ ahead }) => ahead[position]));
      if (!descent.improve(region, prices.slice(), 1)) return [];
    }
    return this.isRuledOut() ? [] : this.split(region, prices, excess, parent.depth);
  }

  private split(region: Region, prices: Float64Array, excess: number, depth: number): Branch[] {
    const { relaxation, descent, problem, incumbent } = this;
    relaxation.tariff.set(prices);
    const parts =
      (excess <= FAR_OFF ? halvePatterns(problem, region) : undefined) ??
      branch(relaxation.tariff, region, this.ascent.bundle.mixture());
    const own = prices.slice();
    if (!parts) {
      descent.improve(region, own.fill(0, 0, problem.count), 2);
      this.excessAt(region, own);
      this.unsettled = Math.min(this.unsettled, relaxation.proven);
      return [];
    }
    // If the question is whether B's bound can be met at all, the prices that come closest to ruling the region out
    // say next to nothing about A's cost. Others give the bound that is reported should the search end here.
    const even = problem.evenPrice(descent.layout.ahead, incumbent.cutoff);
    if (depth % 3 === 0 && prices[problem.count] > 3 * even && 1 - relaxation.proven / incumbent.cutoff > -4 * excess) {
      descent.shareAt(descent.layout, own, even);
      descent.match(region, own);
      this.ascent.climb(region, own, descent.layout, incumbent.cutoff, true);
    }
    const shared = {
      explorer: this,
      bound: relaxation.proven,
      prices,
      pattern: descent.layout.ahead.slice(),
      depth: depth + 1,
    };
    return parts.map((part) => ({ ...shared, region: part }));
  }

  /** Starts afresh, with free jobs and with the resources priced for the path that is then cheapest. */
  private recover(region: Region, prices: Float64Array, before: number): number {
    const { problem, descent, path } = this;
    const fresh = prices.slice().fill(0, 0, problem.count);
    let excess = this.excessAt(region, fresh);
    for (let round = 0; round < 3; round++) {
      descent.shareAt(
        path,
        fresh,
        Math.min(prices[problem.count], 3 * problem.evenPrice(path.ahead, this.incumbent.cutoff)),
      );
      excess = this.excessAt(region, fresh);
    }
    if (before > excess && before > -0.9) return before;
    prices.set(fresh);
    descent.layout.ahead.set(path.ahead);
    descent.match(region, fresh);
    const priced = this.excessAt(region, fresh);
    if (priced > excess) prices.set(fresh);
    return Math.max(priced, excess);
  }

  private excessAt(region: Region, prices: Float64Array): number {
    return this.relaxation.excess(region, prices, this.incumbent.cutoff, this.path);
  }

  private isRuledOut(): boolean {
    return this.relaxation.proven >= this.incumbent.cutoff;
  }
}
