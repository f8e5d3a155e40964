import { KERNEL_BASE64 } from "#built/kernel";
import { type Assignment, type LastJob, MAX_WEIGHT } from "./assignment.js";

/** Rows are weighed in groups as they are copied in, while they are still in the processor's cache. */
const GROUP = 8;

/** Two choices of last job tie if they differ by less than this part of the weight that changes hands. */
const TIE = 1e-13;

/** One assignment and one shortest-path pass, in WebAssembly. A weight is workload^power times its position's scale. */
export function assignMatrix(
  workload: readonly ArrayLike<number>[],
  power: number,
  scales: ArrayLike<number>,
): Assignment {
  const count = workload.length;
  const kernel = weigh(workload, power, scales);
  const lastJobs = lastJobsOf(kernel, kernel.assign());

  // Copied out, since the other agent's assignment will use the same memory.
  const jobAt: number[] = [];
  const weight: number[] = [];
  const donor: number[] = [];
  const donorWeight: number[] = [];
  for (let position = 0; position < count; position++) {
    jobAt.push(kernel.jobAt[position]);
    weight.push(kernel.weight[position]);
    donor.push(kernel.donor[position]);
    donorWeight.push(kernel.donorWeight[position]);
  }
  const leftOver = lastJobs.findLast(({ position }) => kernel.extra[position] <= TIE * weight[position]) ?? lastJobs[0];
  return { jobAt, weight, donor, donorWeight, lastJobs, leftOver };
}

/** The weights alone, by job and position. The kernel's powers take a tenth of the time of `Math.pow`. */
export function matrixWeights(
  workload: readonly ArrayLike<number>[],
  power: number,
  scales: ArrayLike<number>,
): Float64Array[] {
  const { byJob, width, ownWeight } = weigh(workload, power, scales);
  const weights = byJob.slice();
  return workload.map((_, job) =>
    weights.subarray(job * width, job * width + workload.length).fill(ownWeight[job], -1),
  );
}

function weigh(workload: readonly ArrayLike<number>[], power: number, scales: ArrayLike<number>): Kernel {
  const count = workload.length;
  const kernel = kernelFor(count);
  const { byJob, width, scale } = kernel;
  for (let position = 0; position < count; position++) scale[position] = scales[position];
  for (let first = 0; first < count; first += GROUP) {
    const end = Math.min(first + GROUP, count);
    for (let job = first; job < end; job++) copyRow(workload[job], byJob, job * width);
    kernel.weigh(first, end, power, MAX_WEIGHT);
  }
  return kernel;
}

/** `set` is thirty times slower on an array whose numbers V8 has boxed, as it does in arrays that were built generically. */
function copyRow(row: ArrayLike<number>, target: Float64Array, start: number): void {
  for (let at = 0, { length } = row; at < length; at++) target[start + at] = row[at];
}

/** Again and again, takes the least extra weight among the jobs that would end the block sooner than all so far. */
function lastJobsOf({ jobAt, extra, ownWeight }: Kernel, leastWeight: number): LastJob[] {
  const lastJobs: LastJob[] = [];
  for (let limit = Infinity; ;) {
    let best = -1;
    let bestExtra = Infinity;
    let bestSum = limit;
    for (let position = 0; position < jobAt.length; position++) {
      const sum = extra[position] + ownWeight[jobAt[position]];
      if (sum < limit && (extra[position] < bestExtra || (extra[position] === bestExtra && sum < bestSum))) {
        best = position;
        bestExtra = extra[position];
        bestSum = sum;
      }
    }
    if (best < 0) return lastJobs;
    lastJobs.push({ position: best, prefixCost: leastWeight + bestExtra, ownWeight: ownWeight[jobAt[best]] });
    limit = bestSum;
  }
}

/** The exported addresses and sizes of kernel/assembly/memory.ts. */
type Address = "width" | "byJob" | "scale" | "ownWeight" | "weight" | "donorWeight" | "extra" | "jobAt" | "donor";

type Exports = Record<Address, { value: number }> & {
  memory: { buffer: ArrayBuffer };
  reserve: (jobs: number) => number;
  weigh: (firstJob: number, endJob: number, power: number, most: number) => void;
  assign: () => number;
};

// TypeScript declares WebAssembly only among the browser's types.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: Exports };
};

/** The compiled kernel/assembly, with its memory laid out for one number of jobs. */
interface Kernel extends Pick<Exports, "weigh" | "assign"> {
  /** The length of a row of `byJob`. */
  width: number;
  byJob: Float64Array;
  scale: Float64Array;
  /** By job. The rest go by position. */
  ownWeight: Float64Array;
  weight: Float64Array;
  donorWeight: Float64Array;
  extra: Float64Array;
  jobAt: Int32Array;
  donor: Int32Array;
}

/** Sizes up to this keep their views, because making them costs as much as a small solve. */
const MAX_KEPT_JOBS = 64;

let compiled: Exports | undefined;
let kept: Kernel[] = [];

/** Valid until the next call. Compiled at first use, so that importing the package is quick. */
function kernelFor(jobs: number): Kernel {
  compiled ??= new WebAssembly.Instance(
    new WebAssembly.Module(Uint8Array.from(atob(KERNEL_BASE64), (character) => character.charCodeAt(0))),
  ).exports;
  if (!compiled.reserve(jobs)) throw new RangeError(`There is not enough memory for a matrix of ${jobs} jobs`);
  // Growing the memory empties every view of it.
  if (kept[jobs]?.byJob.length === 0) kept = [];
  return jobs <= MAX_KEPT_JOBS ? (kept[jobs] ??= viewsOf(compiled, jobs)) : viewsOf(compiled, jobs);
}

function viewsOf(exports: Exports, jobs: number): Kernel {
  const { buffer } = exports.memory;
  const width = exports.width.value;
  const reals = (place: { value: number }): Float64Array => new Float64Array(buffer, place.value, jobs);
  return {
    weigh: exports.weigh,
    assign: exports.assign,
    width,
    byJob: new Float64Array(buffer, exports.byJob.value, jobs * width),
    scale: reals(exports.scale),
    ownWeight: reals(exports.ownWeight),
    weight: reals(exports.weight),
    donorWeight: reals(exports.donorWeight),
    extra: reals(exports.extra),
    jobAt: new Int32Array(buffer, exports.jobAt.value, jobs),
    donor: new Int32Array(buffer, exports.donor.value, jobs),
  };
}
