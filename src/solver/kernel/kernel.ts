import { KERNEL_BASE64 } from "#built/kernel";

/** The exported addresses and sizes of assembly/memory.ts. */
type Layout = "width" | "byJob" | "scale" | "ownWeight" | "weight" | "donorWeight" | "extra" | "jobAt" | "donor";

type Exports = Record<Layout, { value: number }> & {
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

/** The compiled assembly/ folder, with its memory laid out for one number of jobs. */
export interface Kernel extends Pick<Exports, "weigh" | "assign"> {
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
export function kernelFor(jobs: number): Kernel {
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
