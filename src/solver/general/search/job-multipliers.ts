// Finds good multipliers for the jobs: first the dual values of an assignment, then steps of a bundle method.
import { Bundle, type Cut, type DualOracle } from "../../search/bundle.js";
import { SparseAssignment } from "../../search/sparse-assignment.js";
import type { RunningOrder } from "../running-order.js";
import type { JobCharges } from "./job-charges.js";
import type { WeightedPath } from "./region.js";
import type { PathRelaxation } from "./relaxation.js";

/** Shifts each agent's multipliers so that the least is 0, which changes no bound. */
function shiftToZero(multipliers: Float64Array, countA: number): void {
  for (const own of [multipliers.subarray(0, countA), multipliers.subarray(countA)]) {
    const least = Math.min(...own);
    for (let at = 0; at < own.length; at++) own[at] -= least;
  }
}

/** The best sequences for an order's pattern, if every place kept its weight and age. With one rate for each agent it does. */
export class Resequencing {
  readonly assignment: SparseAssignment;
  /** By job: its charge in the order given last. */
  readonly stake: Float64Array;
  private readonly charges: JobCharges;
  private readonly noMultipliers: Float64Array;

  constructor(charges: JobCharges) {
    this.charges = charges;
    this.assignment = new SparseAssignment(charges.count, charges.jobs.length);
    this.stake = new Float64Array(charges.count);
    this.noMultipliers = new Float64Array(charges.count);
  }

  /** Jobs by place, or undefined if the region holds no order. The assignment's dual values then suit the relaxation. */
  solve(order: RunningOrder): Int32Array | undefined {
    const { charges, assignment, stake } = this;
    const { start, jobs, rate, multipliers } = charges;
    const { cost, dual } = assignment;
    const countA = charges.problem.agents[0].count;
    const positionAt = (place: number): number => order.agent[place] * countA + order.position[place];
    const { ages } = order.replay(order.allocateAt(multipliers).resources);
    for (let place = 0; place < charges.count; place++) {
      const position = positionAt(place);
      const weight = order.weight[0][place] + multipliers.bound * order.weight[1][place];
      const first = start[position];
      charges.write(position, weight, this.noMultipliers, cost, first);
      const costOfRate = weight * ages[place] < Infinity ? weight * ages[place] : 0;
      for (let at = first; at < start[position + 1]; at++) {
        if (jobs[at] === order.jobs[place]) stake[jobs[at]] = cost[at];
        cost[at] += (rate[jobs[at]] - rate[jobs[first]]) * costOfRate;
      }
    }
    charges.steps += 40 * charges.count + jobs.length;
    // Dual values from much higher multipliers would round these costs away.
    for (const [from, to] of [
      [0, countA],
      [countA, charges.count],
    ]) {
      const total = stake.subarray(from, to).reduce((sum, value) => sum + value, 0);
      if (!(Math.max(...dual.subarray(from, to)) <= 4 * total)) dual.fill(0, from, to);
    }
    const jobAt = new Uint16Array(charges.count);
    if (!assignment.solve(charges, jobAt)) return undefined;
    shiftToZero(dual, countA);
    return order.jobs.map((_, place) => jobAt[positionAt(place)]);
  }
}

/**
 * Raises the relaxation's bound by moving the jobs' multipliers. Where positions agree on which jobs are light, these must
 * move together. So besides one coordinate for each job, there is one for all jobs up to each place of a good order.
 */
export class JobAscent implements DualOracle<Int32Array> {
  readonly bundle: Bundle<Int32Array>;
  /** The best bound seen, and the multipliers that gave it. */
  bound = -Infinity;
  private readonly best: Float64Array;
  private readonly relaxation: PathRelaxation;
  private readonly centre: Float64Array;
  private readonly trial: Float64Array;
  private readonly unit: Float64Array;
  /** Each agent's jobs in sequence, A's first. */
  private sequence: Int32Array;
  private target = 0;
  private mustStop = (): boolean => false;

  constructor(relaxation: PathRelaxation) {
    const { count } = relaxation.charges;
    this.relaxation = relaxation;
    this.bundle = new Bundle(2 * count, 0, () => new Int32Array(count));
    this.best = new Float64Array(count);
    this.centre = new Float64Array(count);
    this.trial = new Float64Array(count);
    this.unit = new Float64Array(2 * count);
    this.sequence = new Int32Array(count);
  }

  /** The relaxation's paths that the last step mixed. */
  get mixture(): WeightedPath[] {
    return this.bundle.activeCuts().map(({ solution, weight }) => ({ jobs: solution, weight }));
  }

  /** Climbs from `start` towards `target`, the Lagrangian of `order`. `stake` is each job's charge in that order. */
  climb(
    start: Float64Array,
    order: RunningOrder,
    stake: Float64Array,
    target: number,
    rounds: number,
    mustStop: () => boolean,
  ): Float64Array {
    const { count } = this.relaxation.charges;
    const countA = order.problem.agents[0].count;
    this.centre.set(start);
    this.bound = -Infinity;
    this.target = target;
    this.mustStop = mustStop;
    this.best.set(start);
    this.sequence = Int32Array.of(
      ...order.jobs.filter((job) => job < countA),
      ...order.jobs.filter((job) => job >= countA),
    );
    for (const [from, to] of [
      [0, countA],
      [countA, count],
    ]) {
      const mean = stake.subarray(from, to).reduce((sum, value) => sum + value, 0) / (to - from);
      for (let at = from; at < to; at++) {
        this.unit[at] = Math.sqrt(stake[at] + 0.1 * mean);
        this.unit[count + at] = at === to - 1 ? 0 : 0.5 * Math.sqrt(stake[this.sequence[at]] + 0.1 * mean);
      }
    }
    this.bundle.maximise(this, rounds);
    return this.best.slice();
  }

  evaluateCentre(cut: Cut<Int32Array>): number {
    this.trial.set(this.centre);
    return this.evaluateTrial(cut);
  }

  setTrial(direction: Float64Array): number {
    const { centre, trial, unit, sequence } = this;
    const count = centre.length;
    for (let rank = count - 1, shared = 0; rank >= 0; rank--) {
      const job = sequence[rank];
      shared += unit[count + rank] * direction[count + rank];
      trial[job] = centre[job] + unit[job] * direction[job] + shared;
    }
    shiftToZero(trial, this.relaxation.charges.problem.agents[0].count);
    return 1;
  }

  evaluateTrial({ solution, subgradient }: Cut<Int32Array>): number {
    const { relaxation, trial, unit, sequence } = this;
    const count = trial.length;
    const bound = relaxation.solve(trial);
    if (bound > this.bound) {
      this.bound = bound;
      this.best.set(trial);
    }
    // The path's own value, and not the bound, goes with the subgradient: the two differ by the chords' errors.
    const value = relaxation.trace(solution);
    subgradient.fill(-1, 0, count);
    for (const job of solution) subgradient[job]++;
    for (let rank = 0, sum = 0; rank < count; rank++) subgradient[count + rank] = sum += subgradient[sequence[rank]];
    for (let at = 0; at < unit.length; at++) subgradient[at] *= unit[at];
    return Number.isFinite(value) ? value : -Infinity;
  }

  acceptTrial(): void {
    this.centre.set(this.trial);
  }

  distanceToLimit(): number {
    return Infinity;
  }

  wantedGain(value: number): number {
    return 0.3 * Math.max(0, this.target - value);
  }

  isDone(): boolean {
    return this.bound >= this.target || this.mustStop();
  }
}
