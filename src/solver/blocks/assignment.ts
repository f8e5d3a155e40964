/**
 * An agent's best sequence for every choice of last job. It depends only on the workloads, kappa and the
 * deterioration rate.
 *
 * A job's weight in position x (from 1) is g^((n−1−x)/m) · ρ^(κ/m), with g = 1 + Y and m = κ + 1. Jobs share a budget
 * best in proportion to their weights (Eqs. 20, 21). Every array is indexed by position, from 0.
 * The sequence is the one of least weight in all positions but the last, which holds the job left over.
 */
export interface Assignment extends Sequence {
  /** If this position's job goes last, the job from position `donor` takes its place, and so on to the last one. */
  donor: ArrayLike<number>;
  /** The weight that the donor's job has in this position. */
  donorWeight: ArrayLike<number>;
  /**
   * The choices of last job worth trying, by rising `prefixCost` and falling `prefixCost + ownWeight`. Any other has
   * both sums as high as one of these, which then gives a block no worse in span and in length, whatever the floor.
   */
  lastJobs: LastJob[];
  /** The choice of the paper's Algorithm 1: the job left over, and among ties the one that is lightest when last. */
  leftOver: LastJob;
}

/** One choice of the job that goes last. */
export interface LastJob {
  /** Where the job stands in `jobAt`. */
  position: number;
  /** S: the least total weight of the other jobs in the positions before it. */
  prefixCost: number;
  /** The job's weight in the last position. */
  ownWeight: number;
}

export interface Sequence {
  jobAt: number[] | Int32Array;
  /** Means nothing in the last position. */
  weight: number[] | Float64Array;
}

/**
 * Weights are cut off here so that sums of them stay finite. That leaves every lighter sequence as it is, and a
 * schedule that would need a heavier one is refused as out of range.
 */
export const MAX_WEIGHT = 2 ** 1000;

/** The sequence of least weight with this last job. */
export function sequenceOf(assignment: Assignment, lastJob: LastJob): Sequence {
  const { donor, donorWeight } = assignment;
  const last = assignment.jobAt.length - 1;
  if (lastJob.position === last) return assignment;
  const jobAt = assignment.jobAt.slice();
  const weight = assignment.weight.slice();
  for (let position = lastJob.position; position !== last; position = donor[position]) {
    jobAt[position] = assignment.jobAt[donor[position]];
    weight[position] = donorWeight[position];
  }
  jobAt[last] = assignment.jobAt[lastJob.position];
  return { jobAt, weight };
}

/**
 * With workloads of the form job × position, the lightest job takes the heaviest position, and so on. If another job
 * than the heaviest goes last, each heavier one moves up by one. A weight is workload^power times its position's scale.
 */
export function assignList(
  workload: number[],
  factors: number[] | undefined,
  power: number,
  scales: ArrayLike<number>,
): Assignment {
  const count = workload.length;
  const last = count - 1;
  if (scratch.scale.length < count) scratch = makeScratch(count);
  const { scale, sizes, jobs, positions } = scratch;
  for (let position = 0; position < count; position++) {
    scale[position] = scales[position] * (factors ? factors[position] ** power : 1);
  }
  sizes.set(workload);
  sortIndices(sizes, count, jobs);
  sortIndices(scale, last, positions);

  const jobAt = new Int32Array(count);
  const donor = new Int32Array(count);
  const weight = new Float64Array(count);
  const donorWeight = new Float64Array(count);
  let heavier = sizes[jobs[last]] ** power;
  let from = last;
  let extra = 0;
  let limit = heavier * scale[last];
  jobAt[last] = jobs[last];
  const lastJobs: LastJob[] = [{ position: last, prefixCost: 0, ownWeight: limit }];
  for (let rank = last - 1; rank >= 0; rank--) {
    const position = positions[last - 1 - rank];
    const size = sizes[jobs[rank]] ** power;
    jobAt[position] = jobs[rank];
    donor[position] = from;
    weight[position] = Math.min(size * scale[position], MAX_WEIGHT);
    donorWeight[position] = Math.min(heavier * scale[position], MAX_WEIGHT);
    // No term is negative, so nothing cancels however widely the workloads range.
    extra += donorWeight[position] - weight[position];
    const ownWeight = size * scale[last];
    if (extra + ownWeight < limit) {
      lastJobs.push({ position, prefixCost: extra, ownWeight });
      limit = extra + ownWeight;
    }
    heavier = size;
    from = position;
  }
  const least = compensatedSum(weight);
  for (const lastJob of lastJobs) lastJob.prefixCost += least;
  return { jobAt, weight, donor, donorWeight, lastJobs, leftOver: lastJobs[0] };
}

/** Kahan's sum. A plain one of 100,000 equal weights is off by 1e-12, and the resources would miss the budget by that. */
function compensatedSum(values: Float64Array): number {
  let sum = 0;
  let lost = 0;
  for (let at = 0; at < values.length; at++) {
    const term = values[at] - lost;
    const next = sum + term;
    lost = next - sum - term;
    sum = next;
  }
  return sum;
}

type Scratch = Record<"scale" | "sizes" | "sorted", Float64Array> &
  Record<"jobs" | "positions" | "tiesPlaced", Int32Array>;

function makeScratch(length: number): Scratch {
  const reals = (): Float64Array => new Float64Array(length);
  const wholes = (): Int32Array => new Int32Array(length);
  return { scale: reals(), sizes: reals(), sorted: reals(), jobs: wholes(), positions: wholes(), tiesPlaced: wholes() };
}

/** Kept between calls, since fresh memory costs more than the work that is done in it. */
let scratch = makeScratch(0);

/**
 * Fills `order` with the first `count` indices, by rising value. Sorting bare numbers and then finding each is far
 * faster than sorting indices with a comparator.
 */
function sortIndices(values: Float64Array, count: number, order: Int32Array): void {
  const { sorted, tiesPlaced } = scratch;
  sorted.set(values.subarray(0, count));
  sorted.subarray(0, count).sort();
  tiesPlaced.fill(0, 0, count);
  for (let at = 0; at < count; at++) {
    const value = values[at];
    let below = 0;
    for (let width = count; width > 1; width -= width >> 1) {
      // Arithmetic in place of a branch that would be guessed wrongly half of the time.
      below += (width >> 1) & -Number(sorted[below + (width >> 1) - 1] < value);
    }
    order[below + tiesPlaced[below]++] = at;
  }
}
