/**
 * An agent's best sequence for every choice of last job. It depends only on the workloads, kappa and the
 * deterioration rate.
 *
 * A job's weight in position x (from 1) is g^((n−1−x)/m) · ρ^(κ/m), with g = 1 + Y and m = κ + 1. Jobs share a budget
 * best in proportion to their weights (Eqs. 20, 21). Every array is indexed by position, from 0.
 */
export interface Assignment {
  /** The jobs that fill all positions but the last at least weight, and then the job left over. */
  jobAt: ArrayLike<number>;
  weight: ArrayLike<number>;
  /** If this position's job goes last, the job from position `donor` takes its place, and so on to the last one. */
  donor: ArrayLike<number>;
  /** The weight that the donor's job has in this position. */
  donorWeight: ArrayLike<number>;
  /** The choices of last job that no other beats in both respects, by rising `prefixCost`. */
  endings: Ending[];
  /** The ending of the paper's Algorithm 1: the job left over, and among ties the one that is lightest when last. */
  leftOver: Ending;
}

export interface Ending {
  /** Where the job stands in `jobAt`. */
  position: number;
  /** S: the least total weight of the other jobs in the positions before it. */
  prefixCost: number;
  /** The job's weight in the last position. */
  ownWeight: number;
}

export interface Sequence {
  jobs: number[];
  weights: number[];
}

/**
 * Weights are cut off here so that sums of them stay finite. That leaves every lighter sequence as it is, and a
 * schedule that would need a heavier one is refused as out of range.
 */
export const MAX_WEIGHT = 2 ** 1000;

/** The logarithm of g^(1/m), by which weights grow from one position to the one before it. */
export function growthPerPosition(kappa: number, deteriorationRate: number): number {
  return Math.log1p(deteriorationRate) / (kappa + 1);
}

/** The sequence with this ending, where the last job counts as `lastWeight` when the budget is shared. */
export function sequenceOf(assignment: Assignment, ending: Ending, lastWeight: number): Sequence {
  const { jobAt, weight, donor, donorWeight } = assignment;
  const last = jobAt.length - 1;
  const jobs: number[] = [];
  const weights: number[] = [];
  for (let position = 0; position < last; position++) {
    jobs[position] = jobAt[position];
    weights[position] = weight[position];
  }
  for (let position = ending.position; position !== last; position = donor[position]) {
    jobs[position] = jobAt[donor[position]];
    weights[position] = donorWeight[position];
  }
  jobs[last] = jobAt[ending.position];
  weights[last] = lastWeight;
  return { jobs, weights };
}
