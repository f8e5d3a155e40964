import type { JobLists } from "../search/sparse-assignment.js";
import type { ScaledProblem } from "./problem.js";

/**
 * A schedule without its resources. For each position, it has the job and how many of the other agent's jobs are
 * `ahead` of it. The jobs make each agent's sequence, and those counts make the pattern.
 */
export interface Ordering {
  job: Uint16Array;
  ahead: Uint16Array;
}

export const emptyOrdering = (count: number): Ordering => ({
  job: new Uint16Array(count),
  ahead: new Uint16Array(count),
});

/** The early agent's counts settle the pattern. This fills in the late agent's. */
export function completePattern(earlyJobs: number, ahead: Uint16Array): void {
  for (let done = 0, before = 0; earlyJobs + done < ahead.length; done++) {
    while (before < earlyJobs && ahead[before] <= done) before++;
    ahead[earlyJobs + done] = before;
  }
}

/**
 * The orderings that a node of the search allows. Each position has a range for `ahead`, from `least` to `most`, and a
 * list of jobs, by rising size there.
 */
export interface Domain extends JobLists {
  least: Uint16Array;
  most: Uint16Array;
}

/** Every ordering of the problem but that of blocks. The late agent must have two jobs or more. */
export function rootDomain({ count, early, late, agents, size }: ScaledProblem): Domain {
  const start = new Int32Array(count + 1);
  const jobs: number[] = [];
  for (const { first, last } of agents) {
    const own = Array.from({ length: last - first + 1 }, (_, job) => first + job);
    for (let position = first; position <= last; position++) {
      jobs.push(...own.toSorted((one, other) => size[position * count + one] - size[position * count + other]));
      start[position + 1] = jobs.length;
    }
  }
  const least = new Uint16Array(count);
  least[early.last] = 1;
  const most = new Uint16Array(count).fill(late.last - late.first);
  const domain = { least, most, start, jobs: Uint16Array.from(jobs) };
  propagateRanges(early.last + 1, domain);
  return domain;
}

/** Makes the early agent's ranges rise, and derives the late agent's from them. False if no pattern is left. */
export function propagateRanges(earlyJobs: number, { least, most }: Domain): boolean {
  for (let position = 1; position < earlyJobs; position++)
    least[position] = Math.max(least[position], least[position - 1]);
  for (let position = earlyJobs - 2; position >= 0; position--)
    most[position] = Math.min(most[position], most[position + 1]);
  for (let position = 0; position < earlyJobs; position++) if (least[position] > most[position]) return false;
  let surely = 0;
  let possibly = 0;
  for (let done = 0; earlyJobs + done < least.length; done++) {
    while (surely < earlyJobs && most[surely] <= done) surely++;
    while (possibly < earlyJobs && least[possibly] <= done) possibly++;
    least[earlyJobs + done] = surely;
    most[earlyJobs + done] = possibly;
  }
  return true;
}

/** The orderings with at most `ahead` of the other agent's jobs before this position, and those with more. */
export function splitPatterns({ early }: ScaledProblem, domain: Domain, position: number, ahead: number): Domain[] {
  const earlyJobs = early.last + 1;
  // At most k early jobs before the late job y is the same as more than y late jobs before the early job k.
  const [at, cut] = position < earlyJobs ? [position, ahead] : [ahead, position - earlyJobs];
  const [low, high] = [0, 1].map(() => ({ ...domain, least: domain.least.slice(), most: domain.most.slice() }));
  low.most[at] = cut;
  high.least[at] = cut + 1;
  return [low, high].filter((part) => propagateRanges(earlyJobs, part));
}

/** Halves the range of the early agent's last job, or else the range that is widest for its weight. */
export function halvePatterns(problem: ScaledProblem, domain: Domain): Domain[] | undefined {
  const { early, weight } = problem;
  const { least, most } = domain;
  const extent = (at: number): number =>
    (most[at] - least[at]) * (at === early.last ? 1e9 : weight[at + least[at]] + 1e-300);
  let widest = 0;
  for (let position = 1; position <= early.last; position++) if (extent(position) > extent(widest)) widest = position;
  return extent(widest) > 0 ? splitPatterns(problem, domain, widest, (least[widest] + most[widest]) >> 1) : undefined;
}

/** The orderings in which this position takes one of the first `kept` jobs of its list, and the others. */
export function splitJobs(domain: Domain, position: number, kept: number): Domain[] {
  const { start, jobs } = domain;
  const without = (from: number, to: number): Domain => {
    const rest = new Uint16Array(jobs.length - (to - from));
    rest.set(jobs.subarray(0, from));
    rest.set(jobs.subarray(to), from);
    return { ...domain, jobs: rest, start: start.map((at, which) => (which > position ? at - (to - from) : at)) };
  };
  const cut = start[position] + kept;
  return [without(cut, start[position + 1]), without(start[position], cut)];
}
