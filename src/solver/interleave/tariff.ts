import type { Problem, Side } from "./problem.js";
import type { Region } from "./region.js";

/**
 * Prices are one vector: a price for each job, in the unit of its size; then ν, the price of B's cost;
 * then the logarithms of α, the price of the early and of the late agent's resource.
 */
export const SHARED_PRICES = 3;

/** The logarithms stay within this, so that no product of rates overflows. */
export const MAX_LOG_PRICE = 300;
export const MAX_PRICE = Math.exp(MAX_LOG_PRICE);

export const clampLogPrice = (logPrice: number): number => Math.max(-MAX_LOG_PRICE, Math.min(MAX_LOG_PRICE, logPrice));

/** Sums of charges and prices up to this stay finite. A price beyond it counts as 0: any price gives a true bound. */
export const MAX_CHARGE = 1e280;

/** What one agent's jobs are charged. */
export interface SideTariff {
  /** α */
  resourcePrice: number;
  /** What a size of 1 costs at place 0 with its best resource, where both agents pay in full. */
  rate: number;
  /** What the time of a job weighs if it runs before the other agent's first, and the m-th root of that. */
  headWeight: number;
  headRoot: number;
  /** The part of its full rate that the other agent pays for that time. */
  waitingRate: number;
  /** The most of its budget that the floor of a possible last job leaves to the other jobs. */
  mostSpare: number;
}

/** What each job costs at each place, at given prices. The weights of the two agents' costs sum to 1. */
export class Tariff {
  readonly problem: Problem;
  readonly jobPrice: Float64Array;
  readonly early: SideTariff = {
    resourcePrice: 0.5,
    rate: 0.5,
    headWeight: 0.5,
    headRoot: 0.5,
    waitingRate: 0.5,
    mostSpare: 0.5,
  };
  readonly late: SideTariff = { ...this.early };
  weightOfA = 0.5;
  weightOfB = 0.5;
  /** As `headWeight`, from the early agent's last job on, where only the late agent pays. */
  tailWeight = 0.5;
  tailRoot = 0.5;
  /** What the prices hand back for the jobs and the budgets. */
  refund = 0.5;

  constructor(problem: Problem) {
    this.problem = problem;
    this.jobPrice = new Float64Array(problem.count);
  }

  /** Finds what holds for all of a region's schedules, such as the least that each agent pays for waiting. */
  enter({ least, most, start, jobs }: Region): void {
    const { problem } = this;
    const { early, late, count } = problem;
    this.early.waitingRate = problem.waitingRate(late, count - 1 - most[late.first]);
    this.late.waitingRate = problem.waitingRate(early, early.last + Math.max(0, least[early.last] - most[0]));
    for (const side of problem.sides) {
      const lastJobs = jobs.subarray(start[side.last], start[side.last + 1]);
      this.of(side).mostSpare = lastJobs.reduce((highest, job) => Math.max(highest, problem.spare[job]), 0);
    }
  }

  set(prices: Float64Array): void {
    const { count, kappa, isAEarly, early, late } = this.problem;
    this.weightOfA = 1 / (1 + prices[count]);
    this.weightOfB = prices[count] / (1 + prices[count]);
    const ofEarly = isAEarly ? this.weightOfA : this.weightOfB;
    const ofLate = isAEarly ? this.weightOfB : this.weightOfA;
    this.tailWeight = ofLate;
    this.tailRoot = ofLate ** (1 / (kappa + 1));
    this.refund =
      this.setSide(early, this.early, prices, prices[count + 1], ofEarly + ofLate * this.early.waitingRate) +
      this.setSide(late, this.late, prices, prices[count + 2], ofLate + ofEarly * this.late.waitingRate);
  }

  of(side: Side): SideTariff {
    return side === this.problem.early ? this.early : this.late;
  }

  /** What a size of 1 costs in this position. The late agent's last job is charged for its resource alone. */
  rateAt(side: Side, position: number, ahead: number): number {
    const { rate, headRoot } = this.of(side);
    const root = position === side.last || ahead === side.others ? this.tailRoot : ahead === 0 ? headRoot : 1;
    return rate * root * this.problem.weight[position - side.first + ahead];
  }

  /** Whether the early agent's last job would take more than its floor. */
  isAboveFloor(job: number, ahead: number): boolean {
    const { early, size, count, kappa, floor } = this.problem;
    const charge = this.rateAt(early, early.last, ahead) * size[early.last * count + job];
    return early.last > 0 && charge * kappa > floor[job] * this.early.resourcePrice * (kappa + 1);
  }

  /** A job's charge without its price. A last job's leaves out the least floor, as `refund` does. */
  charge(side: Side, position: number, job: number, ahead: number): number {
    const { early, size, count, spare, floorTime, discount } = this.problem;
    if (position !== side.last) return this.rateAt(side, position, ahead) * size[position * count + job];
    const { resourcePrice, mostSpare } = this.of(side);
    const forFloor = resourcePrice * (mostSpare - spare[job]);
    if (side !== early) return forFloor;
    if (!this.isAboveFloor(job, ahead)) return forFloor + this.tailWeight * discount[position + ahead] * floorTime[job];
    return this.rateAt(side, position, ahead) * size[position * count + job] - resourcePrice * (1 - mostSpare);
  }

  private setSide(side: Side, tariff: SideTariff, prices: Float64Array, logPrice: number, headWeight: number): number {
    const { kappa } = this.problem;
    const { first, last } = side;
    tariff.resourcePrice = Math.exp(logPrice);
    tariff.rate = (kappa + 1) * Math.exp(((logPrice - Math.log(kappa)) * kappa) / (kappa + 1));
    tariff.headWeight = headWeight;
    tariff.headRoot = headWeight ** (1 / (kappa + 1));
    // Only differences between prices matter. With the lowest at 0, no sum along a pattern cancels.
    let lowest = Infinity;
    for (let job = first; job <= last; job++) if (prices[job] < lowest) lowest = prices[job];
    let refund = tariff.resourcePrice * tariff.mostSpare;
    for (let job = first; job <= last; job++) {
      const price = tariff.rate * (prices[job] - lowest);
      refund += this.jobPrice[job] = price < MAX_CHARGE ? price : 0;
    }
    return refund;
  }
}
