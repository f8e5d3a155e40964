import { MAX_LOG_MULTIPLIER } from "../search/find-multiplier.js";
import { MAX_COST } from "../search/sparse-assignment.js";
import type { Domain } from "./domain.js";
import type { ScaledAgent, ScaledProblem } from "./problem.js";

/**
 * The multipliers are one vector: π for each job's being used once, in the unit of its size; then ν, for B's bound;
 * then the logarithms of α, for the early and the late agent's budget. The last three are the shared ones.
 */
export const SHARED_MULTIPLIERS = 3;

export const MAX_MULTIPLIER = Math.exp(MAX_LOG_MULTIPLIER);

/**
 * One agent's terms. The head of a pattern is the jobs before the second agent's first, and its tail those from the
 * early agent's last job on. Both agents pay in full for the time between.
 */
export interface AgentTerms {
  /** α */
  budgetMultiplier: number;
  /** What a size of 1 costs at place 0 with its best resource, if both agents pay in full. */
  rate: number;
  /** What a job's time weighs in the head, and the m-th root of that. */
  headWeight: number;
  headRoot: number;
  /** The fraction of its full rate that the other agent pays for that time. */
  waitingRate: number;
  /** The most of its budget that the floor of a possible last job leaves to the other jobs. */
  maxSpare: number;
}

// Fields start at 0.5, here and elsewhere in the search, so that V8 stores them as doubles from the start.
const emptyTerms = (): AgentTerms => ({
  budgetMultiplier: 0.5,
  rate: 0.5,
  headWeight: 0.5,
  headRoot: 0.5,
  waitingRate: 0.5,
  maxSpare: 0.5,
});

/**
 * The Lagrangian at given multipliers: a cost for each job at each place, less a constant. It is divided by 1 + ν, so
 * that the weights of the two agents' costs sum to 1.
 */
export class Lagrangian {
  readonly problem: ScaledProblem;
  readonly jobMultiplier: Float64Array;
  readonly early = emptyTerms();
  readonly late = emptyTerms();
  weightOfA = 0.5;
  weightOfB = 0.5;
  /** What a job's time weighs in the tail, where only the late agent pays, and the m-th root of that. */
  tailWeight = 0.5;
  tailRoot = 0.5;
  /** The constant term: the multipliers of all jobs and of both budgets. */
  constant = 0.5;

  constructor(problem: ScaledProblem) {
    this.problem = problem;
    this.jobMultiplier = new Float64Array(problem.count);
  }

  /** Finds what holds for all of a domain's orderings, such as the least that each agent pays for waiting. */
  setDomain({ least, most, start, jobs }: Domain): void {
    const { problem } = this;
    const { early, late, count } = problem;
    this.early.waitingRate = problem.waitingRate(late, count - 1 - most[late.first]);
    this.late.waitingRate = problem.waitingRate(early, early.last + Math.max(0, least[early.last] - most[0]));
    for (const agent of problem.agents) {
      const lastJobs = jobs.subarray(start[agent.last], start[agent.last + 1]);
      this.of(agent).maxSpare = lastJobs.reduce((highest, job) => Math.max(highest, problem.spare[job]), 0);
    }
  }

  set(multipliers: Float64Array): void {
    const { count, kappa, isAEarly, early, late } = this.problem;
    this.weightOfA = 1 / (1 + multipliers[count]);
    this.weightOfB = multipliers[count] / (1 + multipliers[count]);
    const ofEarly = isAEarly ? this.weightOfA : this.weightOfB;
    const ofLate = isAEarly ? this.weightOfB : this.weightOfA;
    this.tailWeight = ofLate;
    this.tailRoot = ofLate ** (1 / (kappa + 1));
    this.constant =
      this.setAgent(early, this.early, multipliers, multipliers[count + 1], ofEarly + ofLate * this.early.waitingRate) +
      this.setAgent(late, this.late, multipliers, multipliers[count + 2], ofLate + ofEarly * this.late.waitingRate);
  }

  of(agent: ScaledAgent): AgentTerms {
    return agent === this.problem.early ? this.early : this.late;
  }

  /** What a size of 1 costs in this position. The late agent's last job costs only its resource. */
  rateAt(agent: ScaledAgent, position: number, ahead: number): number {
    const { rate, headRoot } = this.of(agent);
    const root = position === agent.last || ahead === agent.others ? this.tailRoot : ahead === 0 ? headRoot : 1;
    return rate * root * this.problem.weight[position - agent.first + ahead];
  }

  /** Whether the early agent's last job would take more than its floor. */
  isAboveFloor(job: number, ahead: number): boolean {
    const { early, size, count, kappa, floor } = this.problem;
    const cost = this.rateAt(early, early.last, ahead) * size[early.last * count + job];
    return early.last > 0 && cost * kappa > floor[job] * this.early.budgetMultiplier * (kappa + 1);
  }

  /** A job's cost without its multiplier. A last job's leaves out the least floor, as `constant` does. */
  jobCost(agent: ScaledAgent, position: number, job: number, ahead: number): number {
    const { early, size, count, spare, floorTime, discount } = this.problem;
    if (position !== agent.last) return this.rateAt(agent, position, ahead) * size[position * count + job];
    const { budgetMultiplier, maxSpare } = this.of(agent);
    const forFloor = budgetMultiplier * (maxSpare - spare[job]);
    if (agent !== early) return forFloor;
    if (!this.isAboveFloor(job, ahead)) return forFloor + this.tailWeight * discount[position + ahead] * floorTime[job];
    return this.rateAt(agent, position, ahead) * size[position * count + job] - budgetMultiplier * (1 - maxSpare);
  }

  private setAgent(
    agent: ScaledAgent,
    terms: AgentTerms,
    multipliers: Float64Array,
    logMultiplier: number,
    headWeight: number,
  ): number {
    const { kappa } = this.problem;
    const { first, last } = agent;
    terms.budgetMultiplier = Math.exp(logMultiplier);
    terms.rate = (kappa + 1) * Math.exp(((logMultiplier - Math.log(kappa)) * kappa) / (kappa + 1));
    terms.headWeight = headWeight;
    terms.headRoot = headWeight ** (1 / (kappa + 1));
    // Only differences between the multipliers of jobs matter. With the lowest at 0, no sum along a path cancels.
    let lowest = Infinity;
    for (let job = first; job <= last; job++) if (multipliers[job] < lowest) lowest = multipliers[job];
    let constant = terms.budgetMultiplier * terms.maxSpare;
    for (let job = first; job <= last; job++) {
      const multiplier = terms.rate * (multipliers[job] - lowest);
      // Any multiplier gives a valid bound, so one that could overflow a sum counts as 0.
      constant += this.jobMultiplier[job] = multiplier < MAX_COST ? multiplier : 0;
    }
    return constant;
  }
}
