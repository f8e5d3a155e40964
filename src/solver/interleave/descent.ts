import type { Incumbent } from "./incumbent.js";
import { completePattern, emptyLayout, type Layout } from "./layout.js";
import { Matching } from "./matching.js";
import { type Region, settleRanges } from "./region.js";
import type { Relaxation } from "./relaxation.js";
import { Sharing } from "./sharing.js";

/** A pattern first moves by at most this part of the other agent's jobs. Prices are a good guide only nearby. */
const FIRST_REACH = 1 / 6;
const MOST_SHIFTS = 30;
/** Sequences and pattern are improved in turn while that saves this part of the cost. */
const WORTHWHILE = 1e-3;

/** Finds a good schedule in a region, by improving its sequences, its resources and its pattern in turn. */
export class Descent {
  readonly layout: Layout;
  private readonly relaxation: Relaxation;
  private readonly incumbent: Incumbent;
  private readonly matching: Matching;
  private readonly sharing: Sharing;
  private readonly before: Uint16Array;
  /** A region that holds only the layout's sequences, in which the relaxation's path is the best pattern for them. */
  private readonly nearby: Region;

  constructor(relaxation: Relaxation, incumbent: Incumbent) {
    const { problem } = relaxation;
    const { count } = problem;
    this.relaxation = relaxation;
    this.incumbent = incumbent;
    this.matching = new Matching(problem);
    this.sharing = new Sharing(problem);
    this.layout = emptyLayout(count);
    this.before = new Uint16Array(count);
    const start = Int32Array.from({ length: count + 1 }, (_, position) => position);
    this.nearby = { least: new Uint16Array(count), most: new Uint16Array(count), start, jobs: this.layout.job };
  }

  get steps(): number {
    return this.matching.steps + this.sharing.steps;
  }

  /** Starts from the region's pattern that is nearest to these counts, which must rise with the early agent's position. */
  startNear({ least, most }: Region, wanted: (position: number) => number): void {
    const { ahead } = this.layout;
    const earlyJobs = this.relaxation.problem.late.first;
    for (let position = 0; position < earlyJobs; position++) {
      ahead[position] = Math.max(least[position], Math.min(most[position], Math.round(wanted(position)) || 0));
    }
    completePattern(earlyJobs, ahead);
  }

  /** Improves the layout, and turns `prices` into its own. False if the region allows no sequence. */
  improve(region: Region, prices: Float64Array, rounds: number): boolean {
    if (!this.match(region, prices)) return false;
    let cost = this.judge(prices);
    for (let round = 0; round < rounds; round++) {
      const [costBefore, record] = [cost, this.incumbent.cost];
      this.shift(region, prices, cost);
      // A single round is run for the incumbent's sake alone.
      if (rounds === 1 && this.incumbent.cost === record) break;
      this.match(region, prices);
      cost = this.judge(prices);
      if (!(cost < costBefore * (1 - WORTHWHILE))) break;
    }
    return true;
  }

  /** Sets the shared prices to those of any layout, if B's cost has the given one. */
  shareAt(layout: Layout, prices: Float64Array, priceOfB: number): void {
    this.sharing.shareFor(layout, priceOfB);
    this.sharing.writePrices(prices);
  }

  /** Gives the layout its best sequences at the shared prices, and sets the jobs' prices. False if it has none. */
  match(region: Region, prices: Float64Array): boolean {
    const { tariff } = this.relaxation;
    tariff.set(prices);
    return this.matching.solve(region, tariff, this.layout, prices);
  }

  /** A measure of the layout that exists even if it cannot meet B's bound. A new best schedule goes to the incumbent. */
  private judge(prices: Float64Array): number {
    const { sharing, layout, incumbent } = this;
    const { problem } = this.relaxation;
    const balanced = sharing.balance(layout, prices[problem.count], incumbent.cost);
    if (!incumbent.isBeatenBy(balanced)) return balanced;
    const cost = sharing.solve(layout, prices[problem.count]);
    if (incumbent.isBeatenBy(cost)) incumbent.offer(problem, layout, (position) => sharing.shareAt(layout, position));
    return cost;
  }

  /** Moves the pattern while that helps, in ever smaller steps. */
  private shift(region: Region, prices: Float64Array, cost: number): void {
    const { relaxation, layout, sharing, nearby, before } = this;
    const { early } = relaxation.problem;
    const { ahead } = layout;
    // What holds for these sequences alone says nothing of the region.
    const { proven } = relaxation;
    sharing.writePrices(prices);
    for (let reach = Math.ceil(FIRST_REACH * early.others), round = 0; reach > 0 && round < MOST_SHIFTS; round++) {
      for (let at = 0; at <= early.last; at++) {
        const lowest = at === early.last ? ahead[at] : at < reach ? 0 : ahead[at - reach];
        nearby.least[at] = Math.max(region.least[at], lowest - reach);
        nearby.most[at] = Math.min(region.most[at], ahead[Math.min(at + reach, early.last)] + reach);
      }
      settleRanges(early.last + 1, nearby);
      before.set(ahead);
      relaxation.excess(nearby, prices, this.incumbent.cutoff, layout);
      if (ahead.every((count, position) => count === before[position])) break;
      const next = this.judge(prices);
      if (next < cost * (1 - 1e-9)) {
        cost = next;
        sharing.writePrices(prices);
      } else {
        ahead.set(before);
        reach >>= 1;
      }
    }
    relaxation.proven = proven;
  }
}
