import type { Layout } from "./layout.js";
import type { Problem, Side } from "./problem.js";
import type { Relaxation } from "./relaxation.js";
import { SHARED_PRICES } from "./tariff.js";

/**
 * The coordinates in which prices are moved, each scaled to a natural step. First comes one for each price. Where
 * positions agree on which jobs are light, prices must move together, so further coordinates each move all of an
 * agent's jobs up to some rank.
 */
export class Metric {
  readonly dimension: number;
  readonly unit: Float64Array;
  private readonly relaxation: Relaxation;
  /** Each agent's jobs, the dearest first. */
  private readonly ranked: Uint16Array;
  private readonly roughness: number[];
  private readonly jobCharge: Float64Array;

  constructor(relaxation: Relaxation) {
    const { problem } = relaxation;
    const { count } = problem;
    this.relaxation = relaxation;
    this.dimension = 2 * count + SHARED_PRICES;
    this.unit = new Float64Array(this.dimension);
    this.ranked = Uint16Array.from({ length: count }, (_, job) => job);
    this.roughness = problem.sides.map((side) => roughnessOf(problem, side));
    this.jobCharge = new Float64Array(count);
  }

  /** Turns a slope by price into one by coordinate, in place. */
  express(slope: Float64Array): void {
    const { ranked, unit } = this;
    const count = ranked.length;
    let sum = 0;
    for (let rank = 0; rank < count; rank++) {
      sum += slope[ranked[rank]];
      slope[count + SHARED_PRICES + rank] = sum;
    }
    for (let at = 0; at < slope.length; at++) slope[at] *= unit[at];
  }

  move(from: Float64Array, direction: Float64Array, to: Float64Array): void {
    const { ranked, unit } = this;
    const count = ranked.length;
    for (let at = 0; at < to.length; at++) to[at] = from[at] + direction[at] * unit[at];
    let sum = 0;
    for (let rank = count - 1; rank >= 0; rank--) {
      sum += direction[count + SHARED_PRICES + rank] * unit[count + SHARED_PRICES + rank];
      to[ranked[rank]] += sum;
    }
  }

  /**
   * For the prices of the relaxation's last bound, and a schedule that is good at them. A unit is one over the root of
   * the bound's likely curvature along its coordinate. The constants were tuned on the generator's families.
   */
  fit({ job, ahead }: Layout, target: number): void {
    const { relaxation, unit, ranked, jobCharge } = this;
    const { problem, tariff } = relaxation;
    const { early, count, kappa } = problem;
    const { weightOfA, weightOfB, jobPrice } = tariff;
    const worth = relaxation.worth(ahead[early.last], target);
    const ofEarly = problem.isAEarly ? weightOfA : weightOfB;
    const price = weightOfB / weightOfA;
    let tail = 0;
    for (const [which, side] of problem.sides.entries()) {
      const { first, last } = side;
      const { rate, resourcePrice, mostSpare } = tariff.of(side);
      let total = 0;
      for (let position = first; position < last; position++) {
        const charge = (jobCharge[job[position]] = tariff.charge(side, position, job[position], ahead[position]));
        total += charge;
        if (ahead[position] === side.others) tail += charge;
      }
      const mean = last > first ? total / (last - first) : 0;
      jobCharge[job[last]] = Math.min(mean, resourcePrice * problem.floor[job[last]]);
      const own = 0.3 * this.roughness[which] + 0.003;
      for (let at = first; at <= last; at++) unit[at] = Math.sqrt(own * (jobCharge[at] + 0.01 * mean) * worth) / rate;

      ranked.subarray(first, last + 1).sort((one, other) => jobPrice[other] - jobPrice[one] || one - other);
      const fall = Math.min(1, 2 * (1 - problem.weight[1]) + 0.3 / (last - first + 1));
      unit[count + SHARED_PRICES + last] = 0;
      for (let rank = last - 1; rank >= first; rank--) {
        const step = jobPrice[ranked[rank]] - jobPrice[ranked[rank + 1]];
        unit[count + SHARED_PRICES + rank] = Math.sqrt(fall * step * worth) / rate;
      }
      const curve = Math.max(resourcePrice * mostSpare, (total * kappa) / (kappa + 1)) / (kappa + 1);
      unit[count + 1 + which] = curve > 0 ? Math.sqrt(worth / curve) : 0;
    }
    const ofB = (weightOfB * problem.allowance[early.last + ahead[early.last]]) / worth;
    const ofA = target / relaxation.costRate(ahead[early.last]) / worth;
    unit[count] =
      price / Math.sqrt(0.3 * ofB * ofB * ofA + (tail * ofEarly * ofEarly * kappa) / worth / (kappa + 1) ** 2);
  }
}

/** How far a matrix is from being a job's size times a position's factor: 0 for a list, about 0.4 if drawn at random. */
function roughnessOf({ size, count }: Problem, { first, last }: Side): number {
  let sum = 0;
  for (let position = first; position < last; position++) {
    for (let job = first; job < last; job++) {
      const at = position * count + job;
      const [one, other] = [size[at] * size[at + count + 1], size[at + 1] * size[at + count]];
      sum += Math.abs(one - other) / (one + other) || 0;
    }
  }
  return sum / Math.max(1, (last - first) ** 2);
}
