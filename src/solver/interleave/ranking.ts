import { isMatrix } from "../../model/instance-faults.js";
import type { Agent } from "../../model/instance.js";
import { isInRange } from "../blocks/range.js";
import type { Problem, Side } from "./problem.js";
import type { Region } from "./region.js";
import type { Tariff } from "./tariff.js";

/** By how much, in logarithms, one position must outweigh another to count as heavier in spite of rounding. */
const CLEARLY = 1e-9;

/** A matrix counts as a list if it is one to this part of each cell, which the bound's margin for rounding covers. */
const ALIKE = 1e-13;

interface List {
  workload: number[];
  positionFactors?: number[];
}

function asList({ workload, positionFactors }: Agent): List | undefined {
  if (!isMatrix(workload)) return { workload, positionFactors };
  const factors = workload[0].map((cell) => cell / workload[0][0]);
  const fits = (row: number[]): boolean => row.every((cell, at) => Math.abs(cell / row[0] / factors[at] - 1) <= ALIKE);
  return factors.every(isInRange) && workload.every(fits)
    ? { workload: workload.map((row) => row[0]), positionFactors: factors }
    : undefined;
}

/**
 * For an agent whose workloads are a job's size times a position's factor. If one position outweighs another in a pattern at every price of B's cost,
 * giving it the smaller of their two jobs costs nothing. So some optimum has all such pairs in order, and each position
 * needs only the jobs of a few ranks.
 */
export class Ranking {
  private readonly problem: Problem;
  private readonly side: Side;
  /** By job, among its agent's, from the smallest. */
  private readonly rank: Uint16Array;
  /** By position: κ times the logarithm of its factor. */
  private readonly logFactor: Float64Array;

  static of(problem: Problem): Ranking[] {
    return problem.sides.flatMap((side) => {
      const list = asList(side.model.agent);
      return list ? new Ranking(problem, side, list) : [];
    });
  }

  private constructor(problem: Problem, side: Side, { workload, positionFactors }: List) {
    this.problem = problem;
    this.side = side;
    this.rank = new Uint16Array(problem.count);
    this.logFactor = new Float64Array(problem.count);
    const bySize = [...workload.keys()].sort((one, other) => workload[one] - workload[other]);
    bySize.forEach((job, rank) => (this.rank[side.first + job] = rank));
    positionFactors?.forEach((factor, at) => (this.logFactor[side.first + at] = problem.kappa * Math.log(factor)));
  }

  /** `tariff` must have entered the region. Nothing if no schedule is left. */
  narrow(region: Region, tariff: Tariff): Region | undefined {
    const { rank } = this;
    const { first, last } = this.side;
    const { heavier, lighter } = this.compare(region, Math.log(tariff.of(this.side).waitingRate));
    const lastRanks = Array.from(region.jobs.subarray(region.start[last], region.start[last + 1]), (job) => rank[job]);
    const [leastLast, mostLast] = [Math.min(...lastRanks), Math.max(...lastRanks)];
    const jobs = new Uint16Array(region.jobs.length);
    const start = new Int32Array(region.start.length);
    let total = 0;
    for (let position = 0; position < this.problem.count; position++) {
      const isRanked = position >= first && position < last;
      // The ranks among the jobs that are not last, each moved up if the last job is below it.
      const [low, high] = [heavier[position], last - first - 1 - lighter[position]];
      const least = isRanked ? low + Number(low >= mostLast) : 0;
      const most = isRanked ? high + Number(high >= leastLast) : Infinity;
      for (let at = region.start[position]; at < region.start[position + 1]; at++) {
        const job = region.jobs[at];
        if (rank[job] >= least && rank[job] <= most) jobs[total++] = job;
      }
      if (total === start[position]) return undefined;
      start[position + 1] = total;
    }
    return total < jobs.length ? { ...region, start, jobs: jobs.slice(0, total) } : region;
  }

  /** For each position, how many others are heavier in every pattern of the region, and how many lighter. */
  private compare({ least, most }: Region, logWaitingRate: number): Record<"heavier" | "lighter", Uint16Array> {
    const { logFactor, problem } = this;
    const { first, last, others } = this.side;
    const heavier = new Uint16Array(problem.count);
    const lighter = new Uint16Array(problem.count);
    for (let sooner = first; sooner < last; sooner++) {
      for (let later = sooner + 1; later < last; later++) {
        const lead = logFactor[sooner] - logFactor[later] + (later - sooner) * problem.logGrowth;
        // A job before the other agent's first may weigh less than its place suggests, and one after its last nothing.
        const mayStraddleHead = least[sooner] === 0 && most[later] > 0;
        const mayStraddleTail = most[later] === others && least[sooner] < others;
        const fewestBetween = Math.max(0, least[later] - most[sooner]);
        const leastLead = mayStraddleHead
          ? lead +
            Math.min(fewestBetween * problem.logGrowth, Math.max(1, fewestBetween) * problem.logGrowth + logWaitingRate)
          : lead + fewestBetween * problem.logGrowth;
        if (leastLead > CLEARLY) {
          lighter[sooner]++;
          heavier[later]++;
        } else if (!mayStraddleTail && lead + (most[later] - least[sooner]) * problem.logGrowth < -CLEARLY) {
          heavier[sooner]++;
          lighter[later]++;
        }
      }
    }
    return { heavier, lighter };
  }
}
