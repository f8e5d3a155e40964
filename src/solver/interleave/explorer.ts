import { Ascent } from "./ascent.js";
import { branch, meanOf } from "./branching.js";
import { Descent } from "./descent.js";
import type { Incumbent } from "./incumbent.js";
import { Narrowing } from "./narrowing.js";
import { FAR_OFF, Opening } from "./opening.js";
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
  /** The parent's, at those prices. */
  excess: number;
  depth: number;
}

/** A region is climbed and narrowed again while that leaves less than this part of what was missing. */
const PROGRESS = 0.4;
const MOST_PASSES = 6;
/** A split has gained little if this part of what was missing is still missing. */
const STUCK = 0.85;

const hasProgressed = (before: number, after: number): boolean =>
  before === -Infinity || after > PROGRESS * before || (after > -1 && PROGRESS * (1 + after) > 1 + before);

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
  private readonly opening: Opening;
  private overhead = 0;

  constructor(problem: Problem, incumbent: Incumbent) {
    this.problem = problem;
    this.incumbent = incumbent;
    this.relaxation = new Relaxation(problem);
    this.ascent = new Ascent(this.relaxation);
    this.descent = new Descent(this.relaxation, incumbent);
    this.narrowing = new Narrowing(this.relaxation);
    this.rankings = Ranking.of(problem);
    this.opening = new Opening(this.relaxation, this.descent);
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
    return { explorer: this, region: wholeRegion(this.problem), bound, prices, pattern, excess: -Infinity, depth: 0 };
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
    let excess = this.opening.choose(region, prices, parent.prices, inherited, incumbent.cutoff);

    for (let pass = 0, before = -Infinity; pass < MOST_PASSES && hasProgressed(before, excess); pass++) {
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
    return this.isRuledOut() ? [] : this.split(region, prices, excess, parent);
  }

  private split(region: Region, prices: Float64Array, excess: number, parent: Branch): Branch[] {
    const { relaxation, descent, problem, incumbent } = this;
    relaxation.tariff.set(prices);
    const { depth } = parent;
    const isStuck = excess < STUCK * parent.excess;
    const parts =
      (excess <= FAR_OFF ? halvePatterns(problem, region) : undefined) ??
      branch(relaxation.tariff, region, this.ascent.bundle.mixture(), isStuck);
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
      excess,
      depth: depth + 1,
    };
    return parts.map((part) => ({ ...shared, region: part }));
  }

  private excessAt(region: Region, prices: Float64Array): number {
    return this.opening.excessAt(region, prices, this.incumbent.cutoff);
  }

  private isRuledOut(): boolean {
    return this.relaxation.proven >= this.incumbent.cutoff;
  }
}
