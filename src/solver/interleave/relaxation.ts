import { CheapestJobs } from "./cheapest-jobs.js";
import type { Layout } from "./layout.js";
import type { Problem } from "./problem.js";
import type { Region } from "./region.js";
import { Tariff } from "./tariff.js";

/** Every sum is trusted to this part of itself. Its terms are never negative, and rounding stays far below it. */
export const ROUNDING = 1e-11;

/** Covers what underflow may have added to the charges. */
const UNDERFLOW = 1e-140;

/** The lower bound: the cheapest path through the grid of "so many jobs of each are done", where a job may be used twice. */
export class Relaxation {
  readonly problem: Problem;
  readonly tariff: Tariff;
  /** The row length of the tables. */
  readonly width: number;
  /** The cheapest job's charge and price, at `position * width + ahead`. */
  readonly stepCost: Float64Array;
  /** The least cost of having done x early and y late jobs, at `x * width + y`. */
  readonly reach: Float64Array;
  /** The cost of the late agent's jobs from y on, after the early agent's last. */
  readonly tail: Float64Array;
  /** The highest bound since it was last reset. No schedule of the region costs A less. */
  proven = 0.5;
  private readonly cheapest: CheapestJobs;

  constructor(problem: Problem) {
    this.problem = problem;
    this.tariff = new Tariff(problem);
    this.cheapest = new CheapestJobs(this.tariff);
    this.width = this.cheapest.width;
    this.stepCost = this.cheapest.stepCost;
    this.reach = new Float64Array(problem.late.others * this.width);
    this.tail = new Float64Array(this.width);
  }

  get steps(): number {
    return this.cheapest.steps;
  }

  /**
   * Raises `proven` to the bound at these prices, and writes the cheapest path into `layout`. Returns the part by which
   * that path exceeds what a schedule that costs `target` and meets B's bound could be charged: from 0 up, none does.
   */
  excess(region: Region, prices: Float64Array, target: number, layout: Layout): number {
    const { problem, width, stepCost, reach, tail } = this;
    const { early, late } = problem;
    const { least, most } = region;
    this.tariff.set(prices);
    this.cheapest.find(region);
    this.walk(region);

    tail[early.others] = 0;
    for (let done = early.others - 1; done >= least[early.last]; done--) {
      tail[done] = tail[done + 1] + stepCost[(late.first + done) * width + late.others];
    }
    let lowest = Infinity;
    let leastExcess = Infinity;
    let ending = least[early.last];
    for (let done = ending; done <= most[early.last]; done++) {
      const total = reach[early.last * width + done] + stepCost[early.last * width + done] + tail[done];
      const rest = total * (1 - ROUNDING) - this.debit(done);
      const excess = (rest - target / this.costRate(done)) / this.worth(done, target);
      if (!Number.isFinite(excess)) lowest = leastExcess = -Infinity;
      else if (excess < leastExcess) [leastExcess, ending] = [excess, done];
      lowest = Math.min(lowest, rest * this.costRate(done));
    }
    if (lowest > this.proven) this.proven = lowest;
    this.trace(region, ending, layout);
    return leastExcess;
  }

  /** The weighted sum of `target` and B's bound, in the unit of the charges. */
  worth(done: number, target: number): number {
    return (
      target / this.costRate(done) + this.tariff.weightOfB * this.problem.allowance[this.problem.early.last + done]
    );
  }

  /** What is taken off a path on which `done` late jobs precede the early agent's last. */
  debit(done: number): number {
    const { tariff, problem } = this;
    return (
      (tariff.refund + tariff.weightOfB * problem.allowance[problem.early.last + done]) * (1 + ROUNDING) + UNDERFLOW
    );
  }

  /** Turns what is left of such a path's charges into A's cost. */
  costRate(done: number): number {
    return this.problem.costRate[this.problem.early.last + done] / this.tariff.weightOfA;
  }

  private walk({ least, most }: Region): void {
    const { width, stepCost, reach } = this;
    const { early, late } = this.problem;
    let cost = (reach[0] = 0);
    for (let y = 0; y < most[0]; y++) reach[y + 1] = cost += stepCost[(late.first + y) * width];
    for (let x = 1; x <= early.last; x++) {
      const before = (x - 1) * width;
      const lateSteps = (late.first - 1) * width + x;
      const mostBefore = most[x - 1];
      let y = least[x - 1];
      reach[x * width + y] = cost = reach[before + y] + stepCost[before + y];
      for (const end = most[x]; ++y <= end;) {
        cost += stepCost[lateSteps + y * width];
        if (y <= mostBefore) cost = Math.min(cost, reach[before + y] + stepCost[before + y]);
        reach[x * width + y] = cost;
      }
    }
  }

  private trace({ least, most }: Region, ending: number, { job, ahead }: Layout): void {
    const { width, stepCost, reach } = this;
    const { stepJob } = this.cheapest;
    const { early, late, count } = this.problem;
    ahead.fill(late.others, late.first + ending);
    ahead[early.last] = ending;
    for (let x = early.last, y = ending; x + y > 0;) {
      const before = (x - 1) * width + y;
      const isEarly =
        x > 0 &&
        (y === least[x - 1] || (y <= most[x - 1] && reach[before] + stepCost[before] === reach[before + width]));
      if (isEarly) ahead[--x] = y;
      else ahead[late.first + --y] = x;
    }
    for (let position = 0; position < count; position++) job[position] = stepJob[position * width + ahead[position]];
  }
}
