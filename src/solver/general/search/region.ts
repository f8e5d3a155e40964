// A region is the set of running orders that a node of the search stands for.
import type { GeneralProblem } from "../problem.js";

/**
 * A running order is fixed by whole numbers, its coordinates: for each job its position among its agent's jobs, and
 * then for each of A's positions how many of B's jobs run before it. A region gives each coordinate a range.
 */
export interface OrderRegion {
  low: Int16Array;
  high: Int16Array;
}

/** Jobs by place, with a weight. A path of the relaxation may repeat jobs and leave others out. */
export interface WeightedPath {
  jobs: Int32Array;
  weight: number;
}

/** All sequences, with between `leastAhead` and `mostAhead` of B's jobs before each of A's. */
export function regionOf({ agents: [A, B] }: GeneralProblem, leastAhead: number, mostAhead: number): OrderRegion {
  const jobs = A.count + B.count;
  const low = new Int16Array(jobs + A.count).fill(leastAhead, jobs);
  const high = new Int16Array(jobs + A.count).fill(A.count - 1).fill(B.count - 1, A.count);
  return { low, high: high.fill(mostAhead, jobs) };
}

/** Calls `visit` with each coordinate of a path and its value. */
export function forEachCoordinate(
  countA: number,
  jobs: Int32Array,
  visit: (coordinate: number, value: number) => void,
): void {
  for (let place = 0, doneA = 0; place < jobs.length; place++) {
    const doneB = place - doneA;
    if (jobs[place] >= countA) visit(jobs[place], doneB);
    else {
      visit(jobs[place], doneA);
      visit(jobs.length + doneA++, doneB);
    }
  }
}

export function contains({ low, high }: OrderRegion, jobs: Int32Array): boolean {
  let isInside = true;
  forEachCoordinate(
    low.length - jobs.length,
    jobs,
    (at, value) => (isInside &&= low[at] <= value && value <= high[at]),
  );
  return isInside;
}

/** The same sequences, in the nearest pattern that the region allows. */
export function withPatternOf({ low, high }: OrderRegion, jobs: Int32Array): Int32Array {
  const countA = low.length - jobs.length;
  const jobsOfB = jobs.filter((job) => job >= countA);
  const moved = new Int32Array(jobs.length);
  let doneA = 0;
  let doneB = 0;
  for (const [place, job] of jobs.entries()) {
    if (job >= countA) continue;
    const at = jobs.length + doneA;
    for (const ahead = Math.max(low[at], Math.min(high[at], place - doneA)); doneB < ahead; doneB++) {
      moved[doneA + doneB] = jobsOfB[doneB];
    }
    moved[doneA++ + doneB] = job;
  }
  moved.set(jobsOfB.subarray(doneB), doneA + doneB);
  return moved;
}

export function hasFixedPattern({ low, high }: OrderRegion, jobCount: number): boolean {
  return low.every((value, at) => at < jobCount || value === high[at]);
}

/** The part of a region in which each agent keeps its sequence from this order. */
export function withSequencesOf(region: OrderRegion, jobs: Int32Array): OrderRegion {
  const [low, high] = [region.low.slice(), region.high.slice()];
  forEachCoordinate(low.length - jobs.length, jobs, (at, value) => {
    if (at < jobs.length) low[at] = high[at] = value;
  });
  return { low, high };
}

/** How many pairs of (A's jobs done, B's jobs done) the region's orders can pass through. */
export function stateCount({ low, high }: OrderRegion, jobCount: number): number {
  return low.reduce((sum, least, at) => (at < jobCount ? sum : sum + high[at] - least), jobCount + 1);
}
