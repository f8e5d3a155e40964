// The best resources for one running order. That problem is convex, so its multipliers solve it exactly: an outer root
// finds the one on B's bound, and an inner one that on each budget.
import {
  clampLogMultiplier,
  findMultiplier,
  MAX_LOG_MULTIPLIER,
  type RelaxedConstraint,
} from "../search/find-multiplier.js";
import type { JobSet } from "./problem.js";
import { meetsBound, type OrderAllocation, type Multipliers, type RunningOrder, within } from "./running-order.js";

/** A budget is used up to this fraction, and B's bound to the next, which must allow for the first. */
const BUDGET_TOLERANCE = 2e-14;
const BOUND_TOLERANCE = 1e-12;
/** Sums over more than a few hundred jobs are less exact than that, and a root would be sought in their noise. */
const toleranceOver = ({ jobs }: RunningOrder, tolerance: number): number =>
  tolerance * Math.max(1, Math.sqrt(jobs.length / 500));
/** Less of a budget than this is left over by rounding, and not because no job wants it. */
const LEAST_LEFT_OVER = 1e-9;
/**
 * The multiplier times B's bound, over A's cost. At B's least cost that grows without limit. A lower bound then falls
 * short by about its inverse, and loses 1e-13 times it to rounding, so the two balance here.
 */
const MOST_BOUND_WORTH = 2e6;

/** Whether the multiplier that weighs B's bound against this cost of A's lies well within the range that is tried. */
export const canWeigh = (cost: number, bound: number): boolean =>
  Math.abs(Math.log(cost) - Math.log(bound)) < 1.8 * MAX_LOG_MULTIPLIER;

/** A violation for `findMultiplier`, whose root lies in the middle of what is accepted and not at its edge. */
function violation(value: number, limit: number, tolerance: number): number {
  const excess = Math.log(value / limit) + tolerance / 2;
  return value <= limit && excess > -tolerance / 2 ? 0 : excess;
}

/** Divides one agent's budget, at a given multiplier on B's bound. */
class BudgetSharing implements RelaxedConstraint {
  /** The budget is known to bind before a root is sought, so these two need not tell. */
  readonly objective = 1;
  readonly constraintWeight = 1;
  multiplier = 0;
  passes = 0;
  private readonly order: RunningOrder;
  private readonly jobs: JobSet;
  private readonly places: Int32Array;
  private readonly resources: Float64Array;
  /** Each job's best resource at a price of κ. */
  private readonly demand: Float64Array;
  /** How often the Lagrangian counts this agent's cost. */
  private costWeight = 1;
  /** The multiplier if there were no prices, and no limit but the last job's floor. The root is sought as a multiple of it. */
  private unit = 1;
  private guess = 0;
  private readonly tolerance: number;

  constructor(order: RunningOrder, agent: number, resources: Float64Array) {
    this.order = order;
    this.jobs = order.problem.agents[agent];
    this.places = order.jobs.map((_, place) => place).filter((place) => order.agent[place] === agent);
    this.resources = resources;
    this.tolerance = toleranceOver(order, BUDGET_TOLERANCE);
    this.demand = new Float64Array(this.places.length);
  }

  /** Floors differ. So once earlier jobs have taken their part of a budget, some jobs can no longer go last. */
  get holdsMinimums(): boolean {
    const least = this.places.reduce((sum, place) => sum + this.order.minResource[place], 0);
    return least <= this.jobs.budget * (1 + 2 * this.places.length * Number.EPSILON);
  }

  /** The weights say how often the Lagrangian counts B's cost, and this agent's. */
  share(boundWeight: number, costWeight: number): void {
    const { order, places, demand } = this;
    const { kappa } = order.problem;
    const { budget } = this.jobs;
    this.costWeight = costWeight;
    let total = 0;
    let beforeLast = 0;
    for (let at = 0; at < places.length; at++) {
      const place = places[at];
      const weight = order.weight[0][place] + boundWeight * order.weight[1][place];
      beforeLast = total;
      total += demand[at] = order.size[place] * weight ** (1 / (kappa + 1));
    }
    const floor = places.length > 1 ? order.minResource[places[places.length - 1]] : 0;
    this.unit = kappa * Math.max(total / budget, beforeLast / (budget - floor)) ** (kappa + 1);
    // The root fails only if the minimums use up the whole budget, and then every job is at its minimum.
    if (this.useAt(0) > budget && !findMultiplier(this, this.guess, this.tolerance, true)) this.useAt(Infinity);
  }

  violationAt(logMultiple: number): number {
    this.guess = logMultiple;
    return violation(this.useAt(this.unit * Math.exp(logMultiple)), this.jobs.budget, this.tolerance);
  }

  /** Resource that is free, and that no job needs for the costs, goes to the latest job that can take it. */
  giveAwayLeftOver(): void {
    const { order, places, resources } = this;
    const { budget, price, maxResource } = this.jobs;
    let left = places.reduce((rest, place) => rest - resources[place], budget);
    for (let at = places.length - 1; at >= 0 && left >= LEAST_LEFT_OVER * budget; at--) {
      const place = places[at];
      if (price[order.row[place]] > 0) continue;
      const raised = Math.min(maxResource[order.row[place]], resources[place] + left * (1 - BUDGET_TOLERANCE));
      left -= raised - resources[place];
      resources[place] = raised;
    }
  }

  private useAt(multiplier: number): number {
    const { order, places, demand, resources, costWeight } = this;
    const { kappa } = order.problem;
    const { price, maxResource } = this.jobs;
    this.multiplier = multiplier;
    this.passes++;
    let used = 0;
    let knownPrice = NaN;
    let factor = 0;
    for (let at = 0; at < places.length; at++) {
      const place = places[at];
      const row = order.row[place];
      if (price[row] !== knownPrice) {
        knownPrice = price[row];
        factor = (kappa / (costWeight * knownPrice + multiplier)) ** (1 / (kappa + 1));
      }
      used += resources[place] = within(demand[at] * factor, order.minResource[place], maxResource[row]);
    }
    return used;
  }
}

export class Sharing implements RelaxedConstraint {
  objective = NaN;
  constraintWeight = NaN;
  private readonly order: RunningOrder;
  private readonly resources: Float64Array;
  private readonly budgets: BudgetSharing[];
  private boundWeight = 0;
  /** The multiplier on the bound is sought as a multiple of this, since A's cost can be 1e200 times B's. */
  private unit = 1;
  private cutoff = Infinity;
  private isHopeless = false;

  constructor(order: RunningOrder) {
    this.order = order;
    this.resources = new Float64Array(order.jobs.length);
    this.budgets = [0, 1].map((agent) => new BudgetSharing(order, agent, this.resources));
  }

  /** Those of the latest allocation, unless they are too high to prove anything. */
  get multipliers(): Multipliers {
    if (this.constraintWeight > MOST_BOUND_WORTH) {
      const milder = new Sharing(this.order);
      milder.at((this.boundWeight * MOST_BOUND_WORTH) / this.constraintWeight);
      return milder.multipliers;
    }
    const [ofA, ofB] = this.budgets.map(({ multiplier }) => (multiplier < Infinity ? multiplier : 0));
    return { bound: this.boundWeight, budget: [ofA, ofB] };
  }

  /** How many times it has gone through an agent's jobs. */
  get passes(): number {
    return this.budgets[0].passes + this.budgets[1].passes;
  }

  /** A's best allocation within B's bound. Undefined if there is none, and perhaps if it costs `cutoff` or more. */
  best(boundWeightGuess?: number, cutoff = Infinity): OrderAllocation | undefined {
    const { agents, bound } = this.order.problem;
    if (!this.budgets.every((budget) => budget.holdsMinimums)) return undefined;
    this.cutoff = cutoff;
    if (agents[1].count === 0) this.at(0);
    else {
      this.unit = Math.exp(clampLogMultiplier(Math.log((boundWeightGuess ?? this.at(0).cost[0] / bound) || 1)));
      // Without a root, this ends at B's least cost in this order, which may still meet the bound but for rounding.
      findMultiplier(this, 0, toleranceOver(this.order, BOUND_TOLERANCE), true);
      if (this.isHopeless) return undefined;
    }
    for (const budget of this.budgets) budget.giveAwayLeftOver();
    const allocation = this.order.allocate(this.resources);
    return meetsBound(allocation) ? allocation : undefined;
  }

  /** The best allocation within the budgets, if B's cost counts this often beside A's and has no bound. */
  at(boundWeight: number): OrderAllocation {
    this.boundWeight = boundWeight;
    this.budgets[0].share(boundWeight, 1);
    this.budgets[1].share(boundWeight, boundWeight);
    return this.order.allocate(this.resources);
  }

  violationAt(logMultiple: number): number {
    if (this.isHopeless) return NaN;
    const { bound } = this.order.problem;
    const [costA, costB] = this.at(this.unit * Math.exp(logMultiple)).cost;
    this.objective = costA;
    this.constraintWeight = (this.boundWeight * bound) / costA;
    // At any multiplier, the Lagrangian is a lower bound on this order's cost.
    this.isHopeless = costB > bound && costA + this.boundWeight * (costB - bound * (1 + BOUND_TOLERANCE)) > this.cutoff;
    return violation(costB, bound, toleranceOver(this.order, BOUND_TOLERANCE));
  }
}
