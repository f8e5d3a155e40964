import type { Ordering } from "./domain.js";
import { SHARED_MULTIPLIERS } from "./lagrangian.js";
import type { ScaledAgent, ScaledProblem } from "./problem.js";
import type { Relaxation } from "./relaxation.js";

/** How the relaxation's last dual value changes with each multiplier, given the path that it found. */
export function writeSubgradient(
  relaxation: Relaxation,
  { job, ahead }: Ordering,
  cutoff: number,
  dualValue: number,
  subgradient: Float64Array,
): void {
  const { problem, lagrangian } = relaxation;
  const { early, late, count, kappa, size, isAEarly, discount, floorTime, spare, scaledBound } = problem;
  const { jobMultiplier, weightOfA, tailWeight } = lagrangian;
  const power = kappa / (kappa + 1);
  const lastAhead = ahead[early.last];
  const scale = 1 / relaxation.scaleAt(lastAhead, cutoff);
  // The late agent's discounted cost less the early one's.
  let lead = 0;
  for (const agent of problem.agents) {
    const { first, last, others } = agent;
    const { rate, budgetMultiplier, headWeight, waitingRate } = lagrangian.of(agent);
    let costs = 0;
    let head = 0;
    let tail = 0;
    let multipliers = 0;
    subgradient.fill(-rate * scale, first, last + 1);
    for (let position = first; position <= last; position++) {
      subgradient[job[position]] += rate * scale;
      multipliers += jobMultiplier[job[position]] - jobMultiplier[position];
      if (position === last) break;
      const cost = lagrangian.rateAt(agent, position, ahead[position]) * size[position * count + job[position]];
      costs += cost;
      if (ahead[position] === 0) head += cost;
      else if (ahead[position] === others) tail += cost;
    }
    let free = spare[job[last]];
    if (agent === early && lagrangian.isAboveFloor(job[last], lastAhead)) {
      tail = lagrangian.rateAt(agent, last, lastAhead) * size[last * count + job[last]];
      costs += tail;
      free = 1;
    } else if (agent === early) lead += discount[last + lastAhead] * floorTime[job[last]];
    const saved = head > 0 ? ((1 - waitingRate) * head) / headWeight : 0;
    lead += (tail / tailWeight + (agent === late ? saved : -saved)) / (kappa + 1);
    subgradient[count + (agent === early ? 1 : 2)] = scale * (power * (costs + multipliers) - budgetMultiplier * free);
  }
  const place = early.last + lastAhead;
  const limits = scaledBound[place] - cutoff / problem.costRate[place];
  subgradient[count] = weightOfA * weightOfA * scale * ((isAEarly ? lead : -lead) - (1 + dualValue) * limits);
}

/**
 * The coordinates in which the multipliers move, each scaled to a natural step. First comes one for each multiplier.
 * Where positions agree on which jobs are light, the multipliers of jobs must move together, so further coordinates
 * each move all of an agent's jobs up to some rank.
 */
export class Preconditioner {
  readonly dimension: number;
  readonly unit: Float64Array;
  private readonly relaxation: Relaxation;
  /** Each agent's jobs, by falling multiplier. */
  private readonly ranked: Uint16Array;
  private readonly distancesFromList: number[];
  private readonly costByJob: Float64Array;

  constructor(relaxation: Relaxation) {
    const { problem } = relaxation;
    const { count } = problem;
    this.relaxation = relaxation;
    this.dimension = 2 * count + SHARED_MULTIPLIERS;
    this.unit = new Float64Array(this.dimension);
    this.ranked = Uint16Array.from({ length: count }, (_, job) => job);
    this.distancesFromList = problem.agents.map((agent) => distanceFromList(problem, agent));
    this.costByJob = new Float64Array(count);
  }

  /** Preconditions a subgradient, in place. */
  apply(subgradient: Float64Array): void {
    const { ranked, unit } = this;
    const count = ranked.length;
    let sum = 0;
    for (let rank = 0; rank < count; rank++) {
      sum += subgradient[ranked[rank]];
      subgradient[count + SHARED_MULTIPLIERS + rank] = sum;
    }
    for (let at = 0; at < subgradient.length; at++) subgradient[at] *= unit[at];
  }

  /** Sets the multipliers `to` at a step in these coordinates from those `from`. */
  move(from: Float64Array, direction: Float64Array, to: Float64Array): void {
    const { ranked, unit } = this;
    const count = ranked.length;
    for (let at = 0; at < to.length; at++) to[at] = from[at] + direction[at] * unit[at];
    let sum = 0;
    for (let rank = count - 1; rank >= 0; rank--) {
      sum += direction[count + SHARED_MULTIPLIERS + rank] * unit[count + SHARED_MULTIPLIERS + rank];
      to[ranked[rank]] += sum;
    }
  }

  /**
   * Sets the units, for the relaxation's last multipliers and an ordering that is good at them. A unit is one over the
   * root of the dual's likely curvature along its coordinate. The constants were tuned on the generator's families.
   */
  fit({ job, ahead }: Ordering, cutoff: number): void {
    const { relaxation, unit, ranked, costByJob } = this;
    const { problem, lagrangian } = relaxation;
    const { early, count, kappa } = problem;
    const { weightOfA, weightOfB, jobMultiplier } = lagrangian;
    const scale = relaxation.scaleAt(ahead[early.last], cutoff);
    const ofEarly = problem.isAEarly ? weightOfA : weightOfB;
    const multiplier = weightOfB / weightOfA;
    let tail = 0;
    for (const [which, agent] of problem.agents.entries()) {
      const { first, last } = agent;
      const { rate, budgetMultiplier, maxSpare } = lagrangian.of(agent);
      let total = 0;
      for (let position = first; position < last; position++) {
        const cost = (costByJob[job[position]] = lagrangian.jobCost(agent, position, job[position], ahead[position]));
        total += cost;
        if (ahead[position] === agent.others) tail += cost;
      }
      const mean = last > first ? total / (last - first) : 0;
      costByJob[job[last]] = Math.min(mean, budgetMultiplier * problem.floor[job[last]]);
      const own = 0.3 * this.distancesFromList[which] + 0.003;
      for (let at = first; at <= last; at++) unit[at] = Math.sqrt(own * (costByJob[at] + 0.01 * mean) * scale) / rate;

      ranked.subarray(first, last + 1).sort((one, other) => jobMultiplier[other] - jobMultiplier[one] || one - other);
      const fall = Math.min(1, 2 * (1 - problem.weight[1]) + 0.3 / (last - first + 1));
      unit[count + SHARED_MULTIPLIERS + last] = 0;
      for (let rank = last - 1; rank >= first; rank--) {
        const step = jobMultiplier[ranked[rank]] - jobMultiplier[ranked[rank + 1]];
        unit[count + SHARED_MULTIPLIERS + rank] = Math.sqrt(fall * step * scale) / rate;
      }
      const curve = Math.max(budgetMultiplier * maxSpare, (total * kappa) / (kappa + 1)) / (kappa + 1);
      unit[count + 1 + which] = curve > 0 ? Math.sqrt(scale / curve) : 0;
    }
    const ofB = (weightOfB * problem.scaledBound[early.last + ahead[early.last]]) / scale;
    const ofA = cutoff / relaxation.costRate(ahead[early.last]) / scale;
    unit[count] =
      multiplier / Math.sqrt(0.3 * ofB * ofB * ofA + (tail * ofEarly * ofEarly * kappa) / scale / (kappa + 1) ** 2);
  }
}

/** How far a matrix is from being a job's size times a position's factor: 0 for a list, about 0.4 if drawn at random. */
function distanceFromList({ size, count }: ScaledProblem, { first, last }: ScaledAgent): number {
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
