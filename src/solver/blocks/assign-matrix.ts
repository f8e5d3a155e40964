import { type Assignment, type Ending, MAX_WEIGHT } from "./assignment.js";
import { type Kernel, kernelFor } from "../kernel/kernel.js";

/** Rows are weighed in groups as they are copied in, while they are still in the processor's cache. */
const GROUP = 8;

/** Two choices of last job tie if they differ by less than this part of the weight that changes hands. */
const TIE = 1e-13;

let known = { growth: NaN, scales: new Float64Array(0) };

/** Most instances of a batch have the size and the rates of the one before. */
function scalesOf(count: number, growth: number): Float64Array {
  if (known.growth !== growth || known.scales.length !== count) {
    const scales = known.scales.length === count ? known.scales : new Float64Array(count);
    for (let position = 0; position < count; position++) scales[position] = Math.exp((count - 2 - position) * growth);
    known = { growth, scales };
  }
  return known.scales;
}

/** One assignment and one shortest-path pass, both in WebAssembly. */
export function assignMatrix(workload: number[][], power: number, growth: number): Assignment {
  const count = workload.length;
  const kernel = kernelFor(count);
  const { byJob, width, scale } = kernel;
  const scales = scalesOf(count, growth);
  for (let position = 0; position < count; position++) scale[position] = scales[position];
  for (let first = 0; first < count; first += GROUP) {
    const end = Math.min(first + GROUP, count);
    for (let job = first; job < end; job++) copyRow(workload[job], byJob, job * width);
    kernel.weigh(first, end, power, MAX_WEIGHT);
  }
  const endings = endingsOf(kernel, kernel.assign());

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
  const leftOver = endings.findLast(({ position }) => kernel.extra[position] <= TIE * weight[position]) ?? endings[0];
  return { jobAt, weight, donor, donorWeight, endings, leftOver };
}

/** `set` is thirty times slower on an array whose numbers V8 has boxed, as it does in arrays that were built generically. */
function copyRow(row: number[], target: Float64Array, start: number): void {
  for (let at = 0, { length } = row; at < length; at++) target[start + at] = row[at];
}

/** Again and again, takes the least extra weight among the jobs that would end the block sooner than all so far. */
function endingsOf({ jobAt, extra, ownWeight }: Kernel, leastWeight: number): Ending[] {
  const endings: Ending[] = [];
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
    if (best < 0) return endings;
    endings.push({ position: best, prefixCost: leastWeight + bestExtra, ownWeight: ownWeight[jobAt[best]] });
    limit = bestSum;
  }
}
