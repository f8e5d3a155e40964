import type { Problem } from "./problem.js";

/** A set of schedules: for each position, a range for how many of the other agent's jobs are ahead, and a list of jobs. */
export interface Region {
  least: Uint16Array;
  most: Uint16Array;
  /** A position's jobs are `jobs[start[position]]` up to `jobs[start[position + 1]]`, by rising size there. */
  start: Int32Array;
  jobs: Uint16Array;
}

/** Every schedule of the problem but those of blocks. The late agent must have two jobs or more. */
export function wholeRegion({ count, early, late, sides, size }: Problem): Region {
  const start = new Int32Array(count + 1);
  const jobs: number[] = [];
  for (const { first, last } of sides) {
    const own = Array.from({ length: last - first + 1 }, (_, job) => first + job);
    for (let position = first; position <= last; position++) {
      jobs.push(...own.toSorted((one, other) => size[position * count + one] - size[position * count + other]));
      start[position + 1] = jobs.length;
    }
  }
  const least = new Uint16Array(count);
  least[early.last] = 1;
  const most = new Uint16Array(count).fill(late.last - late.first);
  const region = { least, most, start, jobs: Uint16Array.from(jobs) };
  settleRanges(early.last + 1, region);
  return region;
}

/** Makes the early agent's ranges rise, and derives the late agent's from them. False if no pattern is left. */
export function settleRanges(earlyJobs: number, { least, most }: Region): boolean {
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

/** The schedules with at most `ahead` of the other agent's jobs before this position, and those with more. */
export function splitPatterns({ early }: Problem, region: Region, position: number, ahead: number): Region[] {
  const earlyJobs = early.last + 1;
  // At most k early jobs before the late job y is the same as more than y late jobs before the early job k.
  const [at, cut] = position < earlyJobs ? [position, ahead] : [ahead, position - earlyJobs];
  const [low, high] = [0, 1].map(() => ({ ...region, least: region.least.slice(), most: region.most.slice() }));
  low.most[at] = cut;
  high.least[at] = cut + 1;
  return [low, high].filter((part) => settleRanges(earlyJobs, part));
}

/** Splits the patterns by their extent alone: at the early agent's last job, or else where the choice weighs most. */
export function halvePatterns(problem: Problem, region: Region): Region[] | undefined {
  const { early, weight } = problem;
  const { least, most } = region;
  const extent = (at: number): number =>
    (most[at] - least[at]) * (at === early.last ? 1e9 : weight[at + least[at]] + 1e-300);
  let widest = 0;
  for (let position = 1; position <= early.last; position++) if (extent(position) > extent(widest)) widest = position;
  return extent(widest) > 0 ? splitPatterns(problem, region, widest, (least[widest] + most[widest]) >> 1) : undefined;
}

/** The schedules in which this position takes one of the first `kept` jobs of its list, and the others. */
export function splitJobs(region: Region, position: number, kept: number): Region[] {
  const { start, jobs } = region;
  const without = (from: number, to: number): Region => {
    const rest = new Uint16Array(jobs.length - (to - from));
    rest.set(jobs.subarray(0, from));
    rest.set(jobs.subarray(to), from);
    return { ...region, jobs: rest, start: start.map((at, which) => (which > position ? at - (to - from) : at)) };
  };
  const cut = start[position] + kept;
  return [without(cut, start[position + 1]), without(start[position], cut)];
}
