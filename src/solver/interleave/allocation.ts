import { clampLogMultiplier, findMultiplier, type RelaxedConstraint } from "../search/find-multiplier.js";
import type { Ordering } from "./domain.js";
import type { ScaledAgent, ScaledProblem } from "./problem.js";

/** B's cost is aimed this far below its bound, so that rounding in the schedule does not lift it above. */
const CLEARANCE = 1e-12;

/** An agent's sizes, each times its place's weight, summed over the three stretches of a pattern. */
interface StretchSums {
  head: number;
  middle: number;
  tail: number;
  /** The fraction of its full rate that the other agent pays for the head. */
  waitingRate: number;
  /** At the present multiplier: the head's factor, and the weighted sum that the whole budget is shared by. */
  headRoot: number;
  load: number;
}

const emptySums = (): StretchSums => ({
  head: 0.5,
  middle: 0.5,
  tail: 0.5,
  waitingRate: 0.5,
  headRoot: 0.5,
  load: 0.5,
});

/** The best resources for one ordering: a convex problem, solved by the least multiplier ν at which B's bound holds. */
export class Allocation implements RelaxedConstraint {
  private readonly early = emptySums();
  private readonly late = emptySums();
  /** A's cost. */
  objective = 0.5;
  steps = 0;
  private logMultiplier = 0.5;
  private readonly problem: ScaledProblem;
  private tailRoot = 0.5;
  private lastJobs = [0, 0];
  private lastPlace = 0;
  private target = 0.5;
  private lastSize = 0.5;

  constructor(problem: ScaledProblem) {
    this.problem = problem;
  }

  get constraintWeight(): number {
    const { costRate, scaledBound } = this.problem;
    return (Math.exp(this.logMultiplier) * scaledBound[this.lastPlace] * costRate[this.lastPlace]) / this.objective;
  }

  /** A's cost, or Infinity if B's bound cannot be met. The search for ν starts at `guess`. */
  solve(ordering: Ordering, guess: number): number {
    this.setOrdering(ordering);
    this.target = 0;
    return findMultiplier(this, Math.log(guess), 1e-14) ? this.objective : Infinity;
  }

  /**
   * Finds the ν at which A's cost exceeds `target` by the same factor as B's exceeds its bound, and returns A's cost
   * there. There is such a ν even if B's bound cannot be met, and it is the best at showing that the ordering loses.
   */
  balance(ordering: Ordering, guess: number, target: number): number {
    this.setOrdering(ordering);
    this.target = target;
    findMultiplier(this, Math.log(guess), 1e-9);
    return this.objective;
  }

  /** Shares the budgets at a given ν. */
  allocateAt(ordering: Ordering, multiplier: number): void {
    this.setOrdering(ordering);
    this.violationAt(Math.log(multiplier));
  }

  /** Puts the shared multipliers at which this allocation is best into the vector. */
  writeMultipliers(multipliers: Float64Array): void {
    const { count, kappa } = this.problem;
    const logMultiplier = ({ load }: StretchSums): number =>
      clampLogMultiplier(Math.log(kappa) + (kappa + 1) * Math.log(load || 1));
    multipliers[count] = Math.exp(this.logMultiplier);
    multipliers[count + 1] = logMultiplier(this.early);
    multipliers[count + 2] = logMultiplier(this.late);
  }

  /** The share of its agent's budget that the job in this position gets, after `solve`. */
  shareAt({ job, ahead }: Ordering, position: number): number {
    const { early, size, weight, count, floor } = this.problem;
    const agent = this.problem.agentAt(position);
    const { headRoot, load } = agent === early ? this.early : this.late;
    const before = ahead[position];
    const weighted = weight[position - agent.first + before] * size[position * count + job[position]];
    if (position < agent.last)
      return (weighted * (before === agent.others ? this.tailRoot : before === 0 ? headRoot : 1)) / load;
    return agent === early && early.last > 0
      ? Math.max(floor[job[position]], (weighted * this.tailRoot) / load)
      : floor[job[position]];
  }

  private setOrdering(ordering: Ordering): void {
    const { problem } = this;
    const { early, late, count, size, weight } = problem;
    const { job, ahead } = ordering;
    this.sum(ordering, early, this.early);
    this.sum(ordering, late, this.late);
    this.lastJobs = [job[early.last], job[late.last]];
    this.lastPlace = early.last + ahead[early.last];
    this.lastSize = weight[this.lastPlace] * size[early.last * count + job[early.last]];
    this.early.waitingRate = problem.waitingRate(late, count - 1 - ahead[late.first]);
    this.late.waitingRate = problem.waitingRate(early, this.lastPlace - ahead[0]);
    this.steps += 2 * count;
  }

  private sum({ job, ahead }: Ordering, { first, last, others }: ScaledAgent, sums: StretchSums): void {
    const { size, weight, count } = this.problem;
    sums.head = sums.middle = sums.tail = 0;
    for (let position = first; position < last; position++) {
      const weighted = weight[position - first + ahead[position]] * size[position * count + job[position]];
      if (ahead[position] === others) sums.tail += weighted;
      else if (ahead[position] === 0) sums.head += weighted;
      else sums.middle += weighted;
    }
  }

  /** Shares the budgets at this ν. Returns the logarithm of B's cost over its bound, less that of A's over a target. */
  violationAt(logMultiplier: number): number {
    const { early, late, problem, lastPlace } = this;
    const { kappa, isAEarly, spare, floorTime, discount } = problem;
    const ofEarly = 1 / (1 + Math.exp(isAEarly ? logMultiplier : -logMultiplier));
    const ofLate = 1 / (1 + Math.exp(isAEarly ? -logMultiplier : logMultiplier));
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
    this.logMultiplier = logMultiplier;
    this.objective = (isAEarly ? earlyCost : lateCost) * problem.costRate[lastPlace];
    this.steps += 100;
    const ratio = (isAEarly ? lateCost : earlyCost) / problem.scaledBound[lastPlace];
    return Math.log(this.target > 0 ? (ratio * this.target) / this.objective : ratio) + CLEARANCE;
  }
}
