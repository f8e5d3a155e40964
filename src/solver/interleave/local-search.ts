import { SparseAssignment } from "../search/sparse-assignment.js";
import { Allocation } from "./allocation.js";
import { completePattern, type Domain, emptyOrdering, type Ordering, propagateRanges } from "./domain.js";
import type { Incumbent } from "./incumbent.js";
import type { Relaxation } from "./relaxation.js";

/**
 * A pattern first moves by at most this fraction of the other agent's jobs. Multipliers are a good guide only nearby.
 */
const FIRST_RADIUS = 1 / 6;
const MAX_SHIFTS = 30;
/** Sequences and pattern are improved in turn while that saves this fraction of the cost. */
const MIN_SAVING = 1e-3;

/** Finds a good schedule in a domain, by improving its sequences, its resources and its pattern in turn. */
export class LocalSearch {
  readonly ordering: Ordering;
  private readonly relaxation: Relaxation;
  private readonly incumbent: Incumbent;
  private readonly assignment: SparseAssignment;
  private readonly allocation: Allocation;
  private readonly before: Uint16Array;
  /** A domain with only the ordering's sequences, in which the relaxation's path is the best pattern for them. */
  private readonly neighbourhood: Domain;

  constructor(relaxation: Relaxation, incumbent: Incumbent) {
    const { problem } = relaxation;
    const { count } = problem;
    this.relaxation = relaxation;
    this.incumbent = incumbent;
    this.assignment = new SparseAssignment(count, problem.early.others ** 2 + problem.late.others ** 2);
    this.allocation = new Allocation(problem);
    this.ordering = emptyOrdering(count);
    this.before = new Uint16Array(count);
    const start = Int32Array.from({ length: count + 1 }, (_, position) => position);
    this.neighbourhood = {
      least: new Uint16Array(count),
      most: new Uint16Array(count),
      start,
      jobs: this.ordering.job,
    };
  }

  get steps(): number {
    return this.assignment.steps + this.allocation.steps;
  }

  /** Starts from the domain's pattern nearest to these counts, which must rise with the early agent's position. */
  startNear({ least, most }: Domain, wanted: (position: number) => number): void {
    const { ahead } = this.ordering;
    const earlyJobs = this.relaxation.problem.late.first;
    for (let position = 0; position < earlyJobs; position++) {
      ahead[position] = Math.max(least[position], Math.min(most[position], Math.round(wanted(position)) || 0));
    }
    completePattern(earlyJobs, ahead);
  }

  /** Improves the ordering, and turns `multipliers` into its own. False if the domain allows no sequence. */
  improve(domain: Domain, multipliers: Float64Array, rounds: number): boolean {
    if (!this.assign(domain, multipliers)) return false;
    let cost = this.evaluate(multipliers);
    for (let round = 0; round < rounds; round++) {
      const [costBefore, record] = [cost, this.incumbent.cost];
      this.shiftPattern(domain, multipliers, cost);
      // A single round is run for the incumbent's sake alone.
      if (rounds === 1 && this.incumbent.cost === record) break;
      this.assign(domain, multipliers);
      cost = this.evaluate(multipliers);
      if (!(cost < costBefore * (1 - MIN_SAVING))) break;
    }
    return true;
  }

  /** Sets all multipliers to those that suit the pattern, if ν is to have this value. */
  refit(domain: Domain, multipliers: Float64Array, boundMultiplier: number): void {
    this.allocation.allocateAt(this.ordering, boundMultiplier);
    this.allocation.writeMultipliers(multipliers);
    this.assign(domain, multipliers);
  }

  /** Gives the ordering its best sequences at the shared multipliers, and sets the jobs' to the assignment's duals. */
  private assign(domain: Domain, multipliers: Float64Array): boolean {
    const { assignment, ordering } = this;
    const { problem, lagrangian } = this.relaxation;
    const { size, count } = problem;
    const { start, jobs } = domain;
    const { cost, dual } = assignment;
    lagrangian.set(multipliers);
    for (let position = 0; position < count; position++) {
      const agent = problem.agentAt(position);
      const ahead = ordering.ahead[position];
      const rate = lagrangian.rateAt(agent, position, ahead);
      const isLast = position === agent.last;
      for (let at = start[position]; at < start[position + 1]; at++)
        cost[at] = isLast
          ? lagrangian.jobCost(agent, position, jobs[at], ahead)
          : rate * size[position * count + jobs[at]];
    }
    dual.set(lagrangian.jobMultiplier);
    if (!assignment.solve(domain, ordering.job)) return false;
    for (let job = 0; job < count; job++) multipliers[job] = dual[job] / lagrangian.of(problem.agentAt(job)).rate;
    return true;
  }

  /** A measure of the ordering that exists even if it cannot meet B's bound. Offers a new best to the incumbent. */
  private evaluate(multipliers: Float64Array): number {
    const { allocation, ordering, incumbent } = this;
    const { problem } = this.relaxation;
    const balanced = allocation.balance(ordering, multipliers[problem.count], incumbent.cost);
    if (!incumbent.isBeatenBy(balanced)) return balanced;
    const cost = allocation.solve(ordering, multipliers[problem.count]);
    if (incumbent.isBeatenBy(cost))
      incumbent.offer(problem, ordering, (position) => allocation.shareAt(ordering, position));
    return cost;
  }

  /** Moves the pattern while that helps, in ever smaller steps. */
  private shiftPattern(domain: Domain, multipliers: Float64Array, cost: number): void {
    const { relaxation, ordering, allocation, neighbourhood, before } = this;
    const { early } = relaxation.problem;
    const { ahead } = ordering;
    // A bound for these sequences alone says nothing of the domain.
    const { lowerBound } = relaxation;
    allocation.writeMultipliers(multipliers);
    for (let radius = Math.ceil(FIRST_RADIUS * early.others), round = 0; radius > 0 && round < MAX_SHIFTS; round++) {
      for (let at = 0; at <= early.last; at++) {
        const lowest = at === early.last ? ahead[at] : at < radius ? 0 : ahead[at - radius];
        neighbourhood.least[at] = Math.max(domain.least[at], lowest - radius);
        neighbourhood.most[at] = Math.min(domain.most[at], ahead[Math.min(at + radius, early.last)] + radius);
      }
      propagateRanges(early.last + 1, neighbourhood);
      before.set(ahead);
      relaxation.evaluate(neighbourhood, multipliers, this.incumbent.cutoff, ordering);
      if (ahead.every((count, position) => count === before[position])) break;
      const next = this.evaluate(multipliers);
      if (next < cost * (1 - 1e-9)) {
        cost = next;
        allocation.writeMultipliers(multipliers);
      } else {
        ahead.set(before);
        radius >>= 1;
      }
    }
    relaxation.lowerBound = lowerBound;
  }
}
