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
  jobAt: number[] | Int32Array;
  /** Means nothing in the last position. */
  weight: number[] | Float64Array;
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

/** The sequence of least weight with this ending. */
export function sequenceOf(assignment: Assignment, ending: Ending): Sequence {
  const { donor, donorWeight } = assignment;
  const last = assignment.jobAt.length - 1;
  if (ending.position === last) return assignment;
  const jobAt = assignment.jobAt.slice();
  const weight = assignment.weight.slice();
  for (let position = ending.position; position !== last; position = donor[position]) {
    jobAt[position] = assignment.jobAt[donor[position]];
    weight[position] = donorWeight[position];
  }
  jobAt[last] = assignment.jobAt[ending.position];
  return { jobAt, weight };
}
