import type { Domain, Ordering } from "./domain.js";
import { Lagrangian } from "./lagrangian.js";
import type { ScaledAgent, ScaledProblem } from "./problem.js";

/** Every sum is trusted to this fraction of itself. Its terms are never negative, and rounding stays far below it. */
export const ROUNDING = 1e-11;

/** Covers what underflow may have added to the costs. */
const UNDERFLOW = 1e-140;

/**
 * The Lagrangian relaxation: a shortest path through the grid of "x early and y late jobs are done". Each arc of the
 * grid is a position with a count of jobs ahead, and takes its cheapest job even if another arc takes that job too.
 */
export class Relaxation {
  readonly problem: ScaledProblem;
  readonly lagrangian: Lagrangian;
  /** The row length of the tables. */
  readonly width: number;
  /** Each arc's cheapest job, and its cost with its multiplier, at `position * width + ahead`. */
  readonly arcCost: Float64Array;
  private readonly arcJob: Uint16Array;
  /** The least cost of having done x early and y late jobs, at `x * width + y`. */
  readonly pathCost: Float64Array;
  /** The cost of the late agent's jobs from y on, after the early agent's last. */
  readonly tailCost: Float64Array;
  /** The highest bound since it was last reset. No schedule of the domain costs A less. */
  lowerBound = 0.5;
  steps = 0;
  private readonly hull: Uint16Array;
  private readonly hullFrom: Float64Array;

  constructor(problem: ScaledProblem) {
    this.problem = problem;
    this.lagrangian = new Lagrangian(problem);
    this.width = Math.max(problem.early.others, problem.late.others) + 1;
    this.arcCost = new Float64Array(problem.count * this.width);
    this.arcJob = new Uint16Array(problem.count * this.width);
    this.hull = new Uint16Array(this.width);
    this.hullFrom = new Float64Array(this.width + 1);
    this.pathCost = new Float64Array(problem.late.others * this.width);
    this.tailCost = new Float64Array(this.width);
  }

  /**
   * Raises `lowerBound` to the bound at these multipliers, and writes the shortest path into `ordering`. Returns the
   * dual value: the fraction by which that path costs more than any schedule could that costs A `cutoff` and meets B's
   * bound. So the node is pruned from 0 up, and multipliers of 0 give −1.
   */
  evaluate(domain: Domain, multipliers: Float64Array, cutoff: number, ordering: Ordering): number {
    const { problem, width, arcCost, pathCost, tailCost } = this;
    const { early, late } = problem;
    const { least, most } = domain;
    this.lagrangian.set(multipliers);
    for (const agent of problem.agents) {
      for (let position = agent.first; position < agent.last; position++) this.priceArcs(domain, agent, position);
      this.priceLastArcs(domain, agent);
    }
    this.findShortestPaths(domain);

    tailCost[early.others] = 0;
    for (let done = early.others - 1; done >= least[early.last]; done--) {
      tailCost[done] = tailCost[done + 1] + arcCost[(late.first + done) * width + late.others];
    }
    let lowest = Infinity;
    let leastValue = Infinity;
    let lastAhead = least[early.last];
    for (let done = lastAhead; done <= most[early.last]; done++) {
      const total = pathCost[early.last * width + done] + arcCost[early.last * width + done] + tailCost[done];
      const rest = total * (1 - ROUNDING) - this.constantAt(done);
      const value = (rest - cutoff / this.costRate(done)) / this.scaleAt(done, cutoff);
      if (!Number.isFinite(value)) lowest = leastValue = -Infinity;
      else if (value < leastValue) [leastValue, lastAhead] = [value, done];
      lowest = Math.min(lowest, rest * this.costRate(done));
    }
    if (lowest > this.lowerBound) this.lowerBound = lowest;
    this.tracePath(domain, lastAhead, ordering);
    return leastValue;
  }

  /** The weighted sum of `cutoff` and B's bound, of which the dual value is a fraction. */
  scaleAt(done: number, cutoff: number): number {
    return (
      cutoff / this.costRate(done) +
      this.lagrangian.weightOfB * this.problem.scaledBound[this.problem.early.last + done]
    );
  }

  /**
   * The Lagrangian's whole constant, rounded up, for a path on which `done` late jobs precede the early agent's last.
   */
  constantAt(done: number): number {
    const { lagrangian, problem } = this;
    return (
      (lagrangian.constant + lagrangian.weightOfB * problem.scaledBound[problem.early.last + done]) * (1 + ROUNDING) +
      UNDERFLOW
    );
  }

  /** Turns such a path's cost, less that constant, into A's cost. */
  costRate(done: number): number {
    return this.problem.costRate[this.problem.early.last + done] / this.lagrangian.weightOfA;
  }

  /** Each job's cost is a line in the place's rate, so the cheapest for all places lie on one lower envelope. */
  private priceArcs({ least, most, start, jobs }: Domain, agent: ScaledAgent, position: number): void {
    const { hull, hullFrom, arcCost, arcJob, lagrangian } = this;
    const { size, weight, count } = this.problem;
    const { jobMultiplier, tailRoot } = lagrangian;
    const row = position * count;
    // `hullFrom` is the rate below which a job beats the smaller one before it.
    let top = 0;
    hull[0] = jobs[start[position]];
    hullFrom[0] = Infinity;
    let topMultiplier = jobMultiplier[hull[0]];
    for (let at = start[position] + 1, end = start[position + 1]; at < end; at++) {
      const job = jobs[at];
      const multiplier = jobMultiplier[job];
      if (multiplier >= topMultiplier) continue;
      let crossing = 0;
      for (; top >= 0; top--) {
        crossing = (jobMultiplier[hull[top]] - multiplier) / (size[row + job] - size[row + hull[top]]);
        if (crossing < hullFrom[top]) break;
      }
      hull[++top] = job;
      hullFrom[top] = crossing;
      topMultiplier = multiplier;
    }
    hullFrom[top + 1] = -1;

    const { rate, headRoot } = lagrangian.of(agent);
    const own = position - agent.first;
    const out = position * this.width;
    let on = 0;
    for (let ahead = least[position], end = most[position]; ahead <= end; ahead++) {
      const placeRate = rate * (ahead === agent.others ? tailRoot : ahead === 0 ? headRoot : 1) * weight[own + ahead];
      while (placeRate > hullFrom[on]) on--;
      while (placeRate < hullFrom[on + 1]) on++;
      const job = hull[on];
      arcCost[out + ahead] = placeRate * size[row + job] + jobMultiplier[job];
      arcJob[out + ahead] = job;
    }
    this.steps += 8 + start[position + 1] - start[position] + 2 * (most[position] - least[position]);
  }

  private priceLastArcs({ least, most, start, jobs }: Domain, agent: ScaledAgent): void {
    const { arcCost, arcJob, lagrangian } = this;
    const position = agent.last;
    for (let ahead = least[position]; ahead <= most[position]; ahead++) {
      const out = position * this.width + ahead;
      arcCost[out] = Infinity;
      arcJob[out] = jobs[start[position]];
      for (let at = start[position]; at < start[position + 1]; at++) {
        const cost = lagrangian.jobCost(agent, position, jobs[at], ahead) + lagrangian.jobMultiplier[jobs[at]];
        if (cost >= arcCost[out]) continue;
        arcCost[out] = cost;
        arcJob[out] = jobs[at];
      }
      this.steps += 3 * (start[position + 1] - start[position]);
    }
  }

  private findShortestPaths({ least, most }: Domain): void {
    const { width, arcCost, pathCost } = this;
    const { early, late } = this.problem;
    let cost = (pathCost[0] = 0);
    for (let y = 0; y < most[0]; y++) pathCost[y + 1] = cost += arcCost[(late.first + y) * width];
    for (let x = 1; x <= early.last; x++) {
      const before = (x - 1) * width;
      const lateArcs = (late.first - 1) * width + x;
      const mostBefore = most[x - 1];
      let y = least[x - 1];
      pathCost[x * width + y] = cost = pathCost[before + y] + arcCost[before + y];
      for (const end = most[x]; ++y <= end;) {
        cost += arcCost[lateArcs + y * width];
        if (y <= mostBefore) cost = Math.min(cost, pathCost[before + y] + arcCost[before + y]);
        pathCost[x * width + y] = cost;
      }
    }
  }

  private tracePath({ least, most }: Domain, lastAhead: number, { job, ahead }: Ordering): void {
    const { width, arcCost, arcJob, pathCost } = this;
    const { early, late, count } = this.problem;
    ahead.fill(late.others, late.first + lastAhead);
    ahead[early.last] = lastAhead;
    for (let x = early.last, y = lastAhead; x + y > 0;) {
      const before = (x - 1) * width + y;
      const isEarly =
        x > 0 &&
        (y === least[x - 1] || (y <= most[x - 1] && pathCost[before] + arcCost[before] === pathCost[before + width]));
      if (isEarly) ahead[--x] = y;
      else ahead[late.first + --y] = x;
    }
    for (let position = 0; position < count; position++) job[position] = arcJob[position * width + ahead[position]];
  }
}
