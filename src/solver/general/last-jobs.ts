// An agent's best sequence for every choice of last job, if its jobs share their resource in proportion to their weights.
// A job's weight is (what a unit of its time costs · workload^κ)^(1/(κ+1)). Jobs of total weight S that share a
// resource W then cost S^(κ+1) / W^κ.
import { isMatrix } from "../../model/instance.js";
import { assignMatrix } from "../blocks/assign-matrix.js";
import { assignList, type Assignment, sequenceOf } from "../blocks/assignment.js";
import { gapWeightAt, isUniform, type JobSet, workloadAt } from "./problem.js";

export interface LastJobChoices {
  /** By row: the least total weight of the other jobs, if this one goes last. */
  prefix: Float64Array;
  /** Rows by position. */
  sequence: (lastRow: number) => Int32Array;
}

type Workloads = Pick<JobSet, "count" | "workload" | "positionFactors" | "rate">;

/** What a unit of time costs in each position, if all jobs have one rate of deterioration. */
export function positionWeights(jobs: JobSet): Float64Array {
  const weights = new Float64Array(jobs.count);
  for (let position = jobs.count - 1, ageWeight = 0; position >= 0; position--) {
    weights[position] = gapWeightAt(jobs, position, true) + ageWeight;
    ageWeight += jobs.rate[0] * weights[position];
  }
  return weights;
}

/** Weights that belong to positions make this one assignment. */
export function choicesByAssignment(jobs: Workloads, kappa: number, weights: Float64Array): LastJobChoices {
  const { workload, positionFactors } = jobs;
  const power = kappa / (kappa + 1);
  const scales = weights.map((weight) => weight ** (1 / (kappa + 1)));
  return choicesOf(
    isMatrix(workload) ? assignMatrix(workload, power, scales) : assignList(workload, positionFactors, power, scales),
  );
}

export function choicesOf(assignment: Assignment): LastJobChoices {
  const { jobAt, weight, donor, donorWeight, leftOver } = assignment;
  const last = jobAt.length - 1;
  const prefix = new Float64Array(jobAt.length).fill(NaN);
  const positionOf = new Int32Array(jobAt.length);
  prefix[jobAt[last]] = leftOver.prefixCost;
  for (let position = 0; position <= last; position++) {
    positionOf[jobAt[position]] = position;
    const chain: number[] = [];
    for (let at = position; at !== last && Number.isNaN(prefix[jobAt[at]]); at = donor[at]) chain.push(at);
    for (const at of chain.reverse()) prefix[jobAt[at]] = prefix[jobAt[donor[at]]] + (donorWeight[at] - weight[at]);
  }
  const sequence = (lastRow: number): Int32Array =>
    Int32Array.from(sequenceOf(assignment, { position: positionOf[lastRow], prefixCost: 0, ownWeight: 0 }).jobAt);
  return { prefix, sequence };
}

/** Whether `spanChoices` can serve these jobs. */
export const hasSpanChoices = ({ rate, workload, positionFactors }: Workloads): boolean =>
  isUniform(rate) || !(isMatrix(workload) || positionFactors);

/** For the span, the time from the first job's start to the last job's start. */
export function spanChoices(jobs: Workloads, kappa: number): LastJobChoices {
  const { count, rate } = jobs;
  if (!isUniform(rate)) return choicesBySorting(jobs, kappa);
  const weights = rate.map((_, position) =>
    position < count - 1 ? Math.exp((count - 2 - position) * Math.log1p(rate[0])) : 0,
  );
  return choicesByAssignment(jobs, kappa, weights);
}

/** A job's weight in the last position, where a unit of its time counts once. */
export const lastWeightOf = (jobs: Workloads, row: number, kappa: number): number =>
  workloadAt(jobs, row, jobs.count - 1) ** (kappa / (kappa + 1));

/**
 * With rates of their own, each job turns the total weight S into h · S + e, where h = (1 + rate)^(1/(κ+1)) and e is
 * its own weight. Swapping two neighbours shows that the least total has the jobs by rising e / (h − 1).
 */
function choicesBySorting(jobs: Workloads, kappa: number): LastJobChoices {
  const rise = jobs.rate.map((rate) => Math.expm1(Math.log1p(rate) / (kappa + 1)));
  const weight = rise.map((_, row) => lastWeightOf(jobs, row, kappa));
  const key = weight.map((value, row) => value / rise[row]);
  const rows = Int32Array.from(key.keys()).sort((one, other) => key[one] - key[other] || one - other);
  const prefix = new Float64Array(jobs.count);
  let before = 0;
  for (const row of rows) {
    prefix[row] = before;
    before += rise[row] * before + weight[row];
  }
  let [growth, after] = [1, 0];
  for (const row of rows.toReversed()) {
    prefix[row] = prefix[row] * growth + after;
    after += growth * weight[row];
    growth += growth * rise[row];
  }
  const sequence = (lastRow: number): Int32Array => {
    const at = rows.indexOf(lastRow);
    return rows
      .slice()
      .copyWithin(at, at + 1)
      .fill(lastRow, -1);
  };
  return { prefix, sequence };
}

/** The cost of jobs of this total weight that share this resource. */
export const costOfWeight = (weight: number, resource: number, kappa: number): number =>
  weight === 0 ? 0 : weight * (weight / resource) ** kappa;
