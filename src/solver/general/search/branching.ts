// Splits a region in two, and never between orders that differ only by a symmetry: both halves would keep its bound.
import { gapWeightAt, type GeneralProblem, type JobSet, workloadAt } from "../problem.js";
import { forEachCoordinate, type OrderRegion, type WeightedPath } from "./region.js";

/**
 * How much a disagreement counts, beside one on a job's position. The pattern sets the weights of all jobs, and a last
 * job's floor moves much resource. Which agent ends last decides who pays for most of the deterioration.
 */
const PRIORITY = { pattern: 20, lastJob: 1000, lastAgent: 10_000 };

export class Branching {
  /** By job: the nearest job before it that is the same in every respect, or −1. Such twins run in the order of their rows. */
  readonly twinBefore: Int32Array;
  private readonly problem: GeneralProblem;
  /** By position: whether any job costs the same there as in the next, unless the other agent runs in between. */
  private readonly isLikeNext: boolean[];

  constructor(problem: GeneralProblem) {
    const [A, B] = problem.agents;
    this.problem = problem;
    this.twinBefore = Int32Array.of(...twinsOf(A, 0), ...twinsOf(B, A.count));
    this.isLikeNext = [...alikePositionsOf(A), ...alikePositionsOf(B)];
  }

  /** Puts the twins of a running order into the order of their rows, in place. */
  sortTwins(jobs: Int32Array): Int32Array {
    const placeOf = new Int32Array(jobs.length);
    for (const [place, job] of jobs.entries()) placeOf[job] = place;
    for (let job = 0; job < jobs.length; job++) {
      for (
        let later = job, twin;
        (twin = this.twinBefore[later]) >= 0 && placeOf[twin] > placeOf[later];
        later = twin
      ) {
        [placeOf[twin], placeOf[later]] = [placeOf[later], placeOf[twin]];
      }
    }
    for (const [job, place] of placeOf.entries()) jobs[place] = job;
    return jobs;
  }

  /**
   * The halves that may hold an order, or undefined if all the region's orders cost the same. It is split at the mean of
   * the coordinate on which the paths disagree most, so that neither half holds their mixture. `stake` weighs the jobs.
   */
  split(region: OrderRegion, paths: WeightedPath[], stake: Float64Array): OrderRegion[] | undefined {
    const { low, high } = region;
    const { agents } = this.problem;
    const countA = agents[0].count;
    const jobCount = stake.length;
    const runEnd = this.runEnds(region);
    /** The greatest value of a coordinate that is as good as this one. */
    const rounded = (at: number, value: number): number =>
      at < jobCount ? runEnd[at < countA ? value : countA + value] : value;
    const seen = Array.from(low, (): { value: number; weight: number }[] => []);
    for (const { jobs, weight } of paths) {
      forEachCoordinate(countA, jobs, (at, value) => seen[at].push({ value: rounded(at, value), weight }));
    }

    const meanStake = stake.reduce((sum, value) => sum + value, 0) / jobCount;
    let best: { at: number; lastOfLower: number; score: number } | undefined;
    const consider = (at: number, cut: number, score: number): void => {
      if (best && !(score > best.score)) return;
      let lastOfLower = Math.max(low[at], Math.min(high[at], Math.floor(cut)));
      while (lastOfLower >= low[at] && (lastOfLower === high[at] || rounded(at, lastOfLower) > lastOfLower))
        lastOfLower--;
      best = { at, lastOfLower: Math.max(lastOfLower, rounded(at, low[at])), score };
    };
    for (const [at, values] of seen.entries()) {
      if (rounded(at, low[at]) >= high[at]) continue;
      const meanOf = (measure: (value: number) => number): number =>
        values.reduce((sum, { value, weight }) => sum + weight * measure(value), 0) /
        values.reduce((sum, { weight }) => sum + weight, 0);
      const mean = meanOf((value) => value);
      const spread = meanOf((value) => Math.abs(value - mean));
      consider(at, (low[at] + high[at]) / 2, 1e-12 * (high[at] - low[at]));
      if (spread > 1e-9)
        consider(at, mean, spread * (at < jobCount ? 1 + (stake[at] / meanStake || 0) : PRIORITY.pattern));
      const considerTop = (top: number, priority: number): void => {
        const atTop = meanOf((value) => Number(value === top));
        if (atTop > 0) consider(at, top - 1, priority * Math.min(atTop, 1 - atTop));
      };
      const { count, gapShift } = agents[at < countA ? 0 : 1];
      if (at < jobCount && gapShift === 1) considerTop(count - 1, PRIORITY.lastJob);
      if (at === low.length - 1) considerTop(agents[1].count, PRIORITY.lastAgent);
    }
    if (!best) return undefined;
    const { at, lastOfLower } = best;
    const halves = [
      { low: low.slice(), high: high.with(at, lastOfLower) },
      { low: low.with(at, lastOfLower + 1), high: high.slice() },
    ];
    return halves.filter((half) => this.tighten(half));
  }

  /** By position: the last of the run of alike positions that it belongs to, counted within its agent. */
  private runEnds({ low, high }: OrderRegion): Int32Array {
    const [A, B] = this.problem.agents;
    const jobCount = A.count + B.count;
    const ends = new Int32Array(jobCount);
    for (let at = jobCount - 1; at >= 0; at--) {
      const position = at < A.count ? at : at - A.count;
      const isAdjacent = (): boolean =>
        at < A.count
          ? low[jobCount + at] === high[jobCount + at + 1]
          : low.every((least, other) => other < jobCount || least > position + 1 || high[other] <= position);
      ends[at] = this.isLikeNext[at] && isAdjacent() ? ends[at + 1] : position;
    }
    return ends;
  }

  /** Narrows the ranges by what they imply for each other. False if that leaves no running order. */
  private tighten(region: OrderRegion): boolean {
    const { low, high } = region;
    const { twinBefore } = this;
    const countA = this.problem.agents[0].count;
    const jobCount = twinBefore.length;
    for (let at = low.length - 1; at > jobCount; at--) high[at - 1] = Math.min(high[at - 1], high[at]);
    for (let at = jobCount + 1; at < low.length; at++) low[at] = Math.max(low[at], low[at - 1]);
    for (const [job, twin] of twinBefore.entries()) if (twin >= 0) low[job] = Math.max(low[job], low[twin] + 1);
    for (let job = jobCount - 1; job >= 0; job--) {
      if (twinBefore[job] >= 0) high[twinBefore[job]] = Math.min(high[twinBefore[job]], high[job] - 1);
    }
    return tightenPositions(region, 0, countA) && tightenPositions(region, countA, jobCount);
  }
}

/** A job with one position left takes it from the others, and a position with one job left takes that job. */
function tightenPositions({ low, high }: OrderRegion, first: number, end: number): boolean {
  for (let hasChanged = true; hasChanged;) {
    hasChanged = false;
    for (let position = 0; position < end - first; position++) {
      const able: number[] = [];
      for (let job = first; job < end; job++) if (low[job] <= position && position <= high[job]) able.push(job);
      const holders = able.length === 1 ? able : able.filter((job) => low[job] === high[job]);
      if (able.length === 0 || holders.length > 1) return false;
      if (holders.length === 0) continue;
      for (const job of able) {
        const width = high[job] - low[job];
        if (job === holders[0]) low[job] = high[job] = position;
        else if (low[job] === position) low[job]++;
        else if (high[job] === position) high[job]--;
        hasChanged ||= high[job] - low[job] < width;
      }
    }
  }
  return true;
}

function twinsOf(jobs: JobSet, firstJob: number): number[] {
  const fields = [jobs.fixedTime, jobs.rate, jobs.price, jobs.minResource, jobs.maxResource];
  // Floors that follow from an assignment can differ by rounding between jobs that are the same.
  const areTwins = (one: number, other: number): boolean =>
    fields.every((values) => values[one] === values[other]) &&
    Math.abs(jobs.floor[one] - jobs.floor[other]) <= 1e-13 * jobs.floor[one] &&
    jobs.rate.every((_, position) => workloadAt(jobs, one, position) === workloadAt(jobs, other, position));
  return Array.from(jobs.rate, (_, row) => {
    const twin = jobs.rate.findLastIndex((_, other) => other < row && areTwins(row, other));
    return twin < 0 ? -1 : firstJob + twin;
  });
}

function alikePositionsOf(jobs: JobSet): boolean[] {
  const neverAges = jobs.rate.every((rate) => rate === 0);
  return Array.from(
    jobs.rate,
    (_, position) =>
      neverAges &&
      position + 1 + jobs.gapShift < jobs.count &&
      gapWeightAt(jobs, position, true) === gapWeightAt(jobs, position + 1, true) &&
      jobs.rate.every((_, row) => workloadAt(jobs, row, position) === workloadAt(jobs, row, position + 1)),
  );
}
