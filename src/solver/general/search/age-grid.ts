// The states of the relaxation, and the age weights at which its table holds values.
import type { JobCharges } from "./job-charges.js";
import { hasFixedPattern, type OrderRegion, stateCount } from "./region.js";

/** Points need lie no closer than this ratio, at which a chord errs by about 1e-6. */
const FINEST_RATIO = 1.005;
const MAX_POINTS = 128;
/** Beyond this, sums of weights could overflow. */
const MAX_AGE_WEIGHT = 1e280;

/**
 * An axis is the points of one age weight. On the machine clock each state has one. On the agent clock A's axis depends
 * only on how many of A's jobs are done, and so does B's, so that a job of the other agent needs no chord along it.
 */
export class AgeGrid {
  steps = 0;
  /** By the number of A's jobs that are done. */
  readonly leastDoneB: Int32Array;
  readonly mostDoneB: Int32Array;
  /** By axis. The last one is a single point, for the second clock that the machine does not have. */
  readonly size: Uint8Array;
  tableSize = 0;
  private readonly charges: JobCharges;
  private readonly countA: number;
  private readonly countB: number;
  private readonly isMachineClock: boolean;
  private readonly doBothAge: boolean;
  private readonly offset: Int32Array;
  private points = new Float64Array(0);
  /** How far apart two axes lie in `points`. */
  private stride = 0;
  /** By axis: the range of its age weight, and a direct weight that is added to it. */
  private readonly lowest: Float64Array;
  private readonly highest: Float64Array;
  private readonly direct: Float64Array;
  /** For each agent: the least and the most by which so many of its jobs can multiply an age. */
  private readonly growth: Record<"least" | "most", number[]>[];

  constructor(charges: JobCharges) {
    const { agents, isMachineClock } = charges.problem;
    this.charges = charges;
    this.countA = agents[0].count;
    this.countB = agents[1].count;
    this.isMachineClock = isMachineClock;
    this.doBothAge = agents.every(({ rate }) => rate.some((value) => value > 0));
    const states = (this.countA + 1) * (this.countB + 1);
    const axes = 1 + (isMachineClock ? states : this.countA + this.countB + 2);
    this.leastDoneB = new Int32Array(this.countA + 1);
    this.mostDoneB = new Int32Array(this.countA + 1);
    this.offset = new Int32Array(states);
    this.size = new Uint8Array(axes).fill(1);
    this.lowest = new Float64Array(axes);
    this.highest = new Float64Array(axes);
    this.direct = new Float64Array(axes);
    const products = (rates: Float64Array): number[] =>
      rates.reduce((all, rate, at) => (all.push(all[at] * (1 + rate)), all), [1]);
    this.growth = agents.map(({ rate }) => ({
      least: products(rate.toSorted()),
      most: products(rate.toSorted().reverse()),
    }));
  }

  has(doneA: number, doneB: number): boolean {
    return doneA >= 0 && doneB >= this.leastDoneB[doneA] && doneB <= this.mostDoneB[doneA];
  }

  axis(clock: number, doneA: number, doneB: number): number {
    if (!this.isMachineClock) return clock === 0 ? doneA : this.countA + 1 + doneB;
    return clock === 0 ? doneA * (this.countB + 1) + doneB : this.size.length - 1;
  }

  point(axis: number, index: number): number {
    return this.points[axis * this.stride + index];
  }

  /** The chord from point k to point k + 1 that serves this age weight. */
  chordAt(axis: number, ageWeight: number): number {
    let chord = 0;
    for (let width = this.size[axis] - 1; width > 1; width -= width >> 1) {
      if (this.point(axis, chord + (width >> 1)) <= ageWeight) chord += width >> 1;
    }
    return chord;
  }

  /** Where a state's values begin in the table. They go by the first clock's point, then by the second's. */
  offsetOf(doneA: number, doneB: number): number {
    return this.offset[doneA * (this.countB + 1) + doneB];
  }

  /** Lays the points out for a region, at the present multipliers, so that a table takes about so many steps. False if a weight overflows. */
  lay(region: OrderRegion, tableSteps: number): boolean {
    const { charges, countA, countB, leastDoneB, mostDoneB, size } = this;
    for (let doneA = 0; doneA <= countA; doneA++) {
      leastDoneB[doneA] = doneA === 0 ? 0 : region.low[charges.count + doneA - 1];
      mostDoneB[doneA] = doneA === countA ? countB : region.high[charges.count + doneA];
    }
    const states = stateCount(region, charges.count);
    const isOnePattern = hasFixedPattern(region, charges.count);
    if (!this.findRanges(isOnePattern)) return false;

    const isBlocks = isOnePattern && (mostDoneB[0] === countB || leastDoneB[countA] === 0);
    const jobsTried = charges.hasOneRate.every(Boolean) ? 0 : charges.jobs.length / charges.count;
    const affordable = tableSteps / (states * (isOnePattern ? 1 : 2));
    const hasTwoAxes = !this.isMachineClock && !isBlocks && this.doBothAge;
    const points = hasTwoAxes
      ? Math.sqrt(affordable / (20 + jobsTried))
      : affordable / (30 + jobsTried + charges.jobs.length / charges.count);
    const mostPoints = Math.max(2, Math.min(MAX_POINTS, Math.round(points)));
    this.stride = mostPoints;
    if (this.points.length < size.length * mostPoints) this.points = new Float64Array(size.length * mostPoints);
    size.fill(0, 0, -1);
    this.tableSize = 0;
    for (let doneA = 0; doneA <= countA; doneA++) {
      for (let doneB = leastDoneB[doneA]; doneB <= mostDoneB[doneA]; doneB++) {
        let values = 1;
        for (let clock = 0; clock < 2; clock++) {
          const axis = this.axis(clock, doneA, doneB);
          const earlierJobs = this.isMachineClock ? doneA + doneB : clock === 0 ? doneA : doneB;
          const matters = earlierJobs > 0 || (clock === 0 && charges.problem.startAge > 0);
          values *= size[axis] ||= this.spacePoints(axis, matters ? mostPoints : 1);
        }
        this.offset[doneA * (countB + 1) + doneB] = this.tableSize;
        this.tableSize += values;
      }
    }
    this.steps += 30 * states + 2 * this.tableSize;
    return true;
  }

  /** Spaces an axis's points by equal ratios of the weight that they give a job, and returns their number. */
  private spacePoints(axis: number, mostPoints: number): number {
    const lowest = this.lowest[axis];
    const base = axis * this.stride;
    this.points[base] = lowest;
    if (this.highest[axis] <= lowest || mostPoints === 1) return 1;
    // A slope over a tiny range would be mostly rounding.
    const highest = Math.max(this.highest[axis], lowest * 1.001);
    const shift = lowest + this.direct[axis] > 0 ? this.direct[axis] : highest / 100;
    const logRatio = Math.log1p((highest - lowest) / (lowest + shift));
    const chords = Math.max(1, Math.min(mostPoints - 1, Math.ceil(logRatio / Math.log(FINEST_RATIO))));
    for (let index = 1; index < chords; index++) {
      this.points[base + index] = lowest + (lowest + shift) * Math.expm1((logRatio * index) / chords);
    }
    this.points[base + chords] = highest;
    return chords + 1;
  }

  /** Works back from the end, with each position's least and greatest rate. */
  private findRanges(isOnePattern: boolean): boolean {
    const { charges, countA, countB, lowest, highest, direct } = this;
    const { start, jobs, rate } = charges;
    lowest.fill(Infinity);
    highest.fill(0);
    direct.fill(0);
    lowest[this.axis(0, countA, countB)] = lowest[this.axis(1, countA, countB)] = 0;
    const later: LaterPlace[][] = [[], []];
    for (let doneA = countA; doneA >= 0; doneA--) {
      for (let doneB = this.mostDoneB[doneA]; doneB >= this.leastDoneB[doneA]; doneB--) {
        for (let agent = 0; agent < 2; agent++) {
          const [beforeA, beforeB] = [doneA - 1 + agent, doneB - agent];
          if (!this.has(beforeA, beforeB)) continue;
          const clock = this.isMachineClock ? 0 : agent;
          const from = this.axis(clock, doneA, doneB);
          const to = this.axis(clock, beforeA, beforeB);
          const position = agent === 0 ? beforeA : countA + beforeB;
          const weight = charges.directWeight(agent, beforeA, beforeB);
          direct[from] = Math.max(direct[from], weight);
          lowest[to] = Math.min(lowest[to], lowest[from] + rate[jobs[start[position]]] * (weight + lowest[from]));
          highest[to] = Math.max(
            highest[to],
            highest[from] + rate[jobs[start[position + 1] - 1]] * (weight + highest[from]),
          );
          if (!(highest[to] + weight < MAX_AGE_WEIGHT)) return false;
          later[clock].push({ agent, weight });
          if (isOnePattern && highest[to] > lowest[to]) this.narrow(to, later[clock]);
        }
      }
    }
    return true;
  }

  /**
   * No job runs twice, so the rates cannot all be the greatest, or all the least. The age weight is the sum over the later
   * places of (a place's direct weight − the next one's) · (the growth up to and including it − 1).
   *
   * A path of the relaxation can leave this narrower range. The chords then go on, which keeps them concave along one
   * axis. With two axes that holds only if they do not interact, so this needs a fixed pattern.
   */
  private narrow(axis: number, later: LaterPlace[]): void {
    const { growth } = this;
    const counts = [0, 0];
    let [low, high, total] = [0, 0, 0];
    for (let at = later.length - 1; at >= 0; at--) {
      counts[later[at].agent]++;
      const least = growth[0].least[counts[0]] * growth[1].least[counts[1]];
      const most = growth[0].most[counts[0]] * growth[1].most[counts[1]];
      const fall = later[at].weight - (at > 0 ? later[at - 1].weight : 0);
      low += fall * ((fall > 0 ? least : most) - 1);
      high += fall * ((fall > 0 ? most : least) - 1);
      total += Math.abs(fall) * most;
    }
    this.steps += 2 * later.length;
    const rounding = 1e-12 * total;
    if (!(rounding < Infinity)) return;
    // The range must not close up, since a single point would mean that the age weight is known.
    const lowest = Math.max(this.lowest[axis], low - rounding);
    this.highest[axis] = Math.max(lowest * 1.001, Math.min(this.highest[axis], high + rounding));
    this.lowest[axis] = lowest;
  }
}

/** A place behind a state, on one clock. */
interface LaterPlace {
  agent: number;
  weight: number;
}
