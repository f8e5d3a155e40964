// The master problem: the multipliers at which the best of some known running orders has the highest Lagrangian.
import type { GeneralProblem } from "../problem.js";
import { isSameOrder, lagrangian, type Multipliers, type RunningOrder, type Totals } from "../running-order.js";
import type { WeightedPath } from "./region.js";
import { maximiseLeastPlane, type Plane } from "./simplex.js";

const MAX_ROUNDS = 60;
/** The box, as fractions of each multiplier. */
const [MOST_FALL, MOST_RISE] = [0.5, 1.5];
/** Of A's cost. With a multiplier on the bound that is worth more, rounding would cost more than a proof allows. */
const MAX_BOUND_WORTH = 1.5e6;

/** One order with fixed resources. Its Lagrangian is linear in the multipliers, and nowhere below the order's. */
interface MasterCut extends Totals {
  order: RunningOrder;
}

/** Kelley's cutting planes, within a box around the best multipliers so far. */
export class Master {
  steps = 0;
  multipliers: Multipliers;
  /** The least Lagrangian of the orders at those multipliers, and the order that has it. */
  value = -Infinity;
  best: RunningOrder;
  /** The orders that the last planes mixed. */
  mixture: (WeightedPath & { order: RunningOrder })[] = [];
  private readonly problem: GeneralProblem;
  private readonly orders: RunningOrder[];
  private cuts: MasterCut[] = [];
  /** The least true cost among the orders, which the value cannot pass. */
  private ceiling = Infinity;

  constructor(orders: RunningOrder[], multipliers: Multipliers) {
    this.problem = orders[0].problem;
    this.orders = orders;
    this.best = orders[0];
    this.multipliers = multipliers;
    this.tryAt(multipliers);
  }

  private valueOf(order: RunningOrder, multipliers: Multipliers): number {
    const cut = order.allocateAt(multipliers);
    const value = lagrangian(this.problem, cut, multipliers);
    this.steps += 60 + 20 * order.jobs.length;
    if (!Number.isFinite(value)) return Infinity;
    this.cuts.push(cut);
    return value;
  }

  has(jobs: Int32Array): boolean {
    return this.orders.some((order) => isSameOrder(order.jobs, jobs));
  }

  /** Returns the order's Lagrangian at the present multipliers. */
  add(order: RunningOrder): number {
    const value = this.valueOf(order, this.multipliers);
    this.orders.push(order);
    if (value < this.value) [this.value, this.best] = [value, order];
    return value;
  }

  /** For one of the orders: its true cost, and the multipliers that prove it. */
  noteSchedule(cost: number, multipliers: Multipliers): void {
    if (cost >= this.ceiling) return;
    this.ceiling = cost;
    this.tryAt(multipliers);
  }

  /** How closely the value needs to be known. */
  tolerance(cutoff: number): number {
    return Math.max(1e-9 * cutoff, 0.03 * Math.abs(this.value - cutoff));
  }

  /** Those that a node's children should start from, the best first. */
  usefulOrders(): Int32Array[] {
    const orders = new Set([this.best, ...this.mixture.map(({ order }) => order), ...this.orders.slice(-2)]);
    return Array.from(orders, ({ jobs }) => jobs);
  }

  /** Moves to these multipliers if they are better. */
  private tryAt(multipliers: Multipliers): void {
    let [least, best] = [Infinity, this.best];
    const { cuts } = this;
    const known = cuts.length;
    for (const order of this.orders) {
      const value = this.valueOf(order, multipliers);
      if (value < least) [least, best] = [value, order];
    }
    this.cuts = cuts.filter((cut, at) => at < known || cut.order === best);
    if (least > this.value && least < Infinity) [this.value, this.best, this.multipliers] = [least, best, multipliers];
  }

  /** Raises the value until it is clear on which side of `cutoff` its maximum lies. */
  maximise(cutoff: number): void {
    const { agents, bound } = this.problem;
    const limits = [agents[1].count > 0 ? bound : Infinity, agents[0].budget, agents[1].budget];
    this.mixture = [{ order: this.best, jobs: this.best.jobs, weight: 1 }];
    for (let round = 0; round < MAX_ROUNDS && this.value > -Infinity && this.value < 1.1 * cutoff; round++) {
      const enough = this.tolerance(cutoff);
      if (this.ceiling - this.value < enough) break;
      const centre = [this.multipliers.bound, ...this.multipliers.budget];
      // A multiplier near 0 still gets a step that is worth a hundredth of the cost.
      const unit = centre.map((value, at) => (limits[at] < Infinity ? value + (0.01 * cutoff) / limits[at] : 0));
      const lower = centre.map((value, at) => (unit[at] > 0 ? -Math.min(MOST_FALL, (0.99 * value) / unit[at]) : 0));
      const upper = unit.map((value, at) =>
        value > 0 && centre[at] * limits[at] < MAX_BOUND_WORTH * cutoff ? MOST_RISE : 0,
      );
      const planes = this.cuts.map((cut): Plane => {
        const used = [cut.cost[1], ...cut.resource];
        return {
          height: (lagrangian(this.problem, cut, this.multipliers) - this.value) / cutoff,
          slope: unit.map((value, at) => (value > 0 ? (value * (used[at] - limits[at])) / cutoff : 0)),
        };
      });
      const { height, point, weights } = maximiseLeastPlane(planes, lower, upper);
      this.steps += 300 + 60 * planes.length;
      this.mix(weights);
      // A small gain within the box says nothing of what lies beyond it.
      const isAtEdge = point.some((value) => value > 0.99 * MOST_RISE || value < -0.99 * MOST_FALL);
      if (!(height * cutoff > (isAtEdge && this.value < cutoff ? 1e-11 * cutoff : enough))) break;
      const [ofBound, ofA, ofB] = centre.map(
        (value, at) => value + unit[at] * Math.max(lower[at], Math.min(upper[at], point[at])),
      );
      this.tryAt({ bound: ofBound, budget: [ofA, ofB] });
    }
  }

  private mix(weights: Map<number, number>): void {
    const mixture = [...weights].map(([at, weight]) => ({
      order: this.cuts[at].order,
      jobs: this.cuts[at].order.jobs,
      weight,
    }));
    if (mixture.length > 0) this.mixture = mixture;
  }
}
