import { findPrice } from "./find-price.js";
import type { Layout } from "./layout.js";
import type { Problem, Side } from "./problem.js";
import { clampLogPrice } from "./tariff.js";

/** B's cost is aimed this far below its bound, so that rounding in the timetable does not lift it above. */
const CLEARANCE = 1e-12;

/** An agent's sizes, each times its place's weight, summed over the three stretches of a pattern. */
interface Sums {
  head: number;
  middle: number;
  tail: number;
  /** The part of its full rate that the other agent pays for the head. */
  waitingRate: number;
  /** The factors of the head and of the tail at the present price, and the weighted sum for each share of the budget. */
  headRoot: number;
  load: number;
}

const emptySums = (): Sums => ({ head: 0.5, middle: 0.5, tail: 0.5, waitingRate: 0.5, headRoot: 0.5, load: 0.5 });

/** The best resources for one layout: a convex problem, solved by the least price on B's cost at which its bound holds. */
export class Sharing {
  private readonly early = emptySums();
  private readonly late = emptySums();
  costOfA = 0.5;
  steps = 0;
  private logPrice = 0.5;
  private readonly problem: Problem;
  private tailRoot = 0.5;
  private lastJobs = [0, 0];
  private lastPlace = 0;
  private target = 0.5;
  private lastSize = 0.5;

  constructor(problem: Problem) {
    this.problem = problem;
  }

  get worthOfBound(): number {
    const { costRate, allowance } = this.problem;
    return (Math.exp(this.logPrice) * allowance[this.lastPlace] * costRate[this.lastPlace]) / this.costOfA;
  }

  /** A's cost, or Infinity if B's bound cannot be met. The search for the price starts at `guess`. */
  solve(layout: Layout, guess: number): number {
    this.measure(layout);
    this.target = 0;
    return findPrice(this, Math.log(guess), 1e-14) ? this.costOfA : Infinity;
  }

  /**
   * Finds the price at which A's cost exceeds `target` by the same factor as B's exceeds its bound, and returns A's cost
   * there. There is such a price even if B's bound cannot be met, and it is the best at showing that the layout loses.
   */
  balance(layout: Layout, guess: number, target: number): number {
    this.measure(layout);
    this.target = target;
    findPrice(this, Math.log(guess), 1e-9);
    return this.costOfA;
  }

  /** Shares the budgets at a given price of B's cost. */
  shareFor(layout: Layout, price: number): void {
    this.measure(layout);
    this.overrunAt(Math.log(price));
  }

  /** Puts the prices of B's cost and of the resources, at which this sharing is best, into the vector. */
  writePrices(prices: Float64Array): void {
    const { count, kappa } = this.problem;
    const logPrice = ({ load }: Sums): number => clampLogPrice(Math.log(kappa) + (kappa + 1) * Math.log(load || 1));
    prices[count] = Math.exp(this.logPrice);
    prices[count + 1] = logPrice(this.early);
    prices[count + 2] = logPrice(this.late);
  }

  /** The share of its agent's budget that the job in this position gets, after `solve`. */
  shareAt({ job, ahead }: Layout, position: number): number {
    const { early, size, weight, count, floor } = this.problem;
    const side = this.problem.sideOf(position);
    const { headRoot, load } = side === early ? this.early : this.late;
    const before = ahead[position];
    const weighted = weight[position - side.first + before] * size[position * count + job[position]];
    if (position < side.last)
      return (weighted * (before === side.others ? this.tailRoot : before === 0 ? headRoot : 1)) / load;
    return side === early && early.last > 0
      ? Math.max(floor[job[position]], (weighted * this.tailRoot) / load)
      : floor[job[position]];
  }

  private measure(layout: Layout): void {
    const { problem } = this;
    const { early, late, count, size, weight } = problem;
    const { job, ahead } = layout;
    this.sum(layout, early, this.early);
    this.sum(layout, late, this.late);
    this.lastJobs = [job[early.last], job[late.last]];
    this.lastPlace = early.last + ahead[early.last];
    this.lastSize = weight[this.lastPlace] * size[early.last * count + job[early.last]];
    this.early.waitingRate = problem.waitingRate(late, count - 1 - ahead[late.first]);
    this.late.waitingRate = problem.waitingRate(early, this.lastPlace - ahead[0]);
    this.steps += 2 * count;
  }

  private sum({ job, ahead }: Layout, { first, last, others }: Side, sums: Sums): void {
    const { size, weight, count } = this.problem;
    sums.head = sums.middle = sums.tail = 0;
    for (let position = first; position < last; position++) {
      const weighted = weight[position - first + ahead[position]] * size[position * count + job[position]];
      if (ahead[position] === others) sums.tail += weighted;
      else if (ahead[position] === 0) sums.head += weighted;
      else sums.middle += weighted;
    }
  }

  /** Shares the budgets at this price. Returns the logarithm of B's cost over its bound, less that of A's over a target. */
  overrunAt(logPrice: number): number {
    const { early, late, problem, lastPlace } = this;
    const { kappa, isAEarly, spare, floorTime, discount } = problem;
    const ofEarly = 1 / (1 + Math.exp(isAEarly ? logPrice : -logPrice));
    const ofLate = 1 / (1 + Math.exp(isAEarly ? -logPrice : logPrice));
    const root = 1 / (kappa + 1);
    const earlyHead = early.head > 0 ? ofEarly + ofLate * early.waitingRate : 1;
    const lateHead = late.head > 0 ? ofLate + ofEarly * late.waitingRate : 1;
    const tailRoot = (this.tailRoot = ofLate ** root);
    early.headRoot = earlyHead === 1 ? 1 : earlyHead ** root;
    late.headRoot = lateHead === 1 ? 1 : lateHead ** root;

    const earlySum = early.head * early.headRoot + early.middle;
    const atFloor = earlySum === 0 ? 0 : earlySum / spare[this.lastJobs[0]];
    const aboveFloor = earlySum === 0 ? 0 : earlySum + this.lastSize * tailRoot;
    early.load = Math.max(atFloor, aboveFloor);
    late.load = (late.head * late.headRoot + late.middle + late.tail * tailRoot) / spare[this.lastJobs[1]];
    const earlyPace = early.load ** kappa;
    const latePace = late.load ** kappa;

    const timeOfEarlyHead = (earlyPace * early.head * early.headRoot) / earlyHead;
    const timeOfLateHead = (latePace * late.head * late.headRoot) / lateHead;
    const middle = earlyPace * early.middle + latePace * late.middle;
    const lastJob =
      aboveFloor > atFloor
        ? (earlyPace * this.lastSize * tailRoot) / ofLate
        : discount[lastPlace] * floorTime[this.lastJobs[0]];
    const tail = lastJob + (latePace * late.tail * tailRoot) / ofLate;
    const earlyCost = timeOfEarlyHead + timeOfLateHead * late.waitingRate + middle;
    const lateCost = timeOfEarlyHead * early.waitingRate + timeOfLateHead + middle + tail;
    this.logPrice = logPrice;
    this.costOfA = (isAEarly ? earlyCost : lateCost) * problem.costRate[lastPlace];
    this.steps += 100;
    const overrun = (isAEarly ? lateCost : earlyCost) / problem.allowance[lastPlace];
    return Math.log(this.target > 0 ? (overrun * this.target) / this.costOfA : overrun) + CLEARANCE;
  }
}
