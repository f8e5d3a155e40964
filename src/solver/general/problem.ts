// The wider model as the solver sees it, with every default filled in.
import { isMatrix } from "../../model/instance.js";

/** One agent's jobs and costs. Arrays go by the job's row in the workload, unless they say otherwise. */
export interface JobSet {
  count: number;
  workload: number[] | number[][];
  positionFactors?: number[];
  /** By gap, as `gapWeights` gives them. */
  gapWeight: Float64Array;
  /** The time of the job in position x falls in gap x + `gapShift`: 1 under the slack objectives, else 0. */
  gapShift: number;
  /** Infinity if there is none. */
  budget: number;
  fixedTime: Float64Array;
  rate: Float64Array;
  price: Float64Array;
  minResource: Float64Array;
  maxResource: Float64Array;
  /** The job's least resource if it goes last. */
  floor: Float64Array;
}

/**
 * Least cost for agent 0, while agent 1's stays within the bound. They are called A and B, although B's least cost is
 * found with B as agent 0. Jobs are numbered through both agents, A's first, and so are positions.
 */
export interface GeneralProblem {
  kappa: number;
  isMachineClock: boolean;
  agents: [JobSet, JobSet];
  bound: number;
  /** The age of the first job, for an agent that is alone because the other has finished. */
  startAge: number;
}

const NONE = new Float64Array(0);

const NO_JOBS: JobSet = {
  count: 0,
  workload: [],
  gapWeight: new Float64Array(1),
  gapShift: 0,
  budget: Infinity,
  fixedTime: NONE,
  rate: NONE,
  price: NONE,
  minResource: NONE,
  maxResource: NONE,
  floor: NONE,
};

export function alone(jobs: JobSet, kappa: number, startAge = 0): GeneralProblem {
  return { kappa, isMachineClock: false, agents: [jobs, NO_JOBS], bound: 0, startAge };
}

export function workloadAt(
  { workload, positionFactors }: Pick<JobSet, "workload" | "positionFactors">,
  row: number,
  position: number,
): number {
  return isMatrix(workload) ? workload[row][position] : workload[row] * (positionFactors?.[position] ?? 1);
}

export const isUniform = (values: Float64Array): boolean => values.every((value) => value === values[0]);

export const sumOf = (values: Float64Array): number => values.reduce((sum, value) => sum + value, 0);

/** The jobs in these rows, as they stand once all the others have run and left them this budget. */
export function remainingJobs(jobs: JobSet, rows: Int32Array, budget: number): JobSet {
  const { workload } = jobs;
  const done = jobs.count - rows.length;
  const pick = (values: Float64Array): Float64Array => Float64Array.from(rows, (row) => values[row]);
  return {
    count: rows.length,
    workload: isMatrix(workload)
      ? Array.from(rows, (row) => workload[row].slice(done))
      : Array.from(rows, (row) => workload[row]),
    positionFactors: jobs.positionFactors?.slice(done),
    gapWeight: jobs.gapWeight.slice(done),
    gapShift: jobs.gapShift,
    budget,
    fixedTime: pick(jobs.fixedTime),
    rate: pick(jobs.rate),
    price: pick(jobs.price),
    minResource: pick(jobs.minResource),
    maxResource: pick(jobs.maxResource),
    floor: pick(jobs.floor),
  };
}

/** What a unit of time costs an agent that has done so many jobs, if the job that takes it is its own or the other's. */
export function gapWeightAt({ gapWeight, gapShift }: JobSet, done: number, isOwn: boolean): number {
  return gapWeight[isOwn ? done + gapShift : done];
}

/** The first of the numbers below `count` that has the least score. */
export function leastBy(count: number, score: (at: number) => number): number {
  let best = 0;
  for (let at = 0, least = Infinity; at < count; at++) {
    const value = score(at);
    if (value < least) [best, least] = [at, value];
  }
  return best;
}
