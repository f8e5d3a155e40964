// Turns workloads into weights, workload^power · scale[position], two at a time.
import { byJob, byPosition, count, ownWeight, real, rowOf, scale, setReal, width } from "./memory";

// A workload is 2^exponent · centre · (1 + r), where the centre is fixed by the mantissa's first 7 bits. Tables give
// the power of the first two factors, and since |r| ≤ 1/256, six terms of the binomial series give that of the third.
const EXPONENT_POWERS: usize = memory.data(2048 * 8, 16);
const CENTRE_POWERS: usize = memory.data(128 * 8, 16);
const BINOMIALS: usize = memory.data(6 * 8, 16);
let tabulatedPower: f64 = NaN;

/** Takes a few microseconds, and only when kappa changes. */
function tabulate(power: f64): void {
  tabulatedPower = power;
  for (let k = 0; k < 128; k++) setReal(CENTRE_POWERS, k, Math.pow(1 + (k + 0.5) / 128, power));
  for (let k = 0, term: f64 = 1; k < 6; k++) {
    setReal(BINOMIALS, k, term);
    term *= (power - k) / (k + 1);
  }
  // 32 + 64 powers give all 2,048 as products. The first 32 entries hold the small factors until they are done with.
  for (let k = 0; k < 32; k++) setReal(EXPONENT_POWERS, k, Math.pow(<f64>((<u64>1) << k), power));
  for (let first = 2048 - 32; first >= 0; first -= 32) {
    const large = Math.pow(NativeMath.scalbn(1, first - 1023), power);
    for (let k = 0; k < 32; k++) setReal(EXPONENT_POWERS, first + k, large * real(EXPONENT_POWERS, k));
  }
}

/** Replaces a row of workloads by their weights, cut off at `most`. */
function raise(row: usize, most: f64): void {
  const leadingBits = i64x2.splat((<i64>-1) << 45);
  const halfStep = i64x2.splat((<i64>1) << 44);
  const mosts = f64x2.splat(most);
  const b1 = v128.load64_splat(BINOMIALS, 8);
  const b2 = v128.load64_splat(BINOMIALS, 16);
  const b3 = v128.load64_splat(BINOMIALS, 24);
  const b4 = v128.load64_splat(BINOMIALS, 32);
  const b5 = v128.load64_splat(BINOMIALS, 40);
  for (let at = row, end = row + (count << 3), scales = scale; at < end; at += 16, scales += 16) {
    const left = load<u32>(at, 4);
    const right = load<u32>(at, 12);
    const exponents = v128.load64_lane(
      (right >> 17) & 0x3ff8,
      v128.load64_zero((left >> 17) & 0x3ff8, EXPONENT_POWERS),
      1,
      EXPONENT_POWERS,
    );
    const centres = v128.load64_lane(
      (right >> 10) & 0x3f8,
      v128.load64_zero((left >> 10) & 0x3f8, CENTRE_POWERS),
      1,
      CENTRE_POWERS,
    );
    const workloads = v128.load(at);
    const centre = v128.or(v128.and(workloads, leadingBits), halfStep);
    const r = f64x2.div(f64x2.sub(workloads, centre), centre);
    const r2 = f64x2.mul(r, r);
    const tail = f64x2.add(f64x2.add(b3, f64x2.mul(b4, r)), f64x2.mul(b5, r2));
    const series = f64x2.add(f64x2.add(b1, f64x2.mul(b2, r)), f64x2.mul(tail, r2));
    const factor = f64x2.add(centres, f64x2.mul(f64x2.mul(centres, r), series));
    v128.store(at, f64x2.pmin(f64x2.mul(f64x2.mul(factor, exponents), v128.load(scales)), mosts));
  }
}

/** Writes up to eight jobs' rows into `byPosition`: eight weights fill a cache line there. */
function transpose(firstJob: i32, endJob: i32): void {
  const rowBytes: usize = width << 3;
  const source = rowOf(byJob, firstJob);
  const targetBytes: usize = (endJob - firstJob) << 3;
  for (let position = 0; position < count; position += 2) {
    let from = source + (position << 3);
    let to = rowOf(byPosition, position) + (firstJob << 3);
    for (const end = to + targetBytes; to < end; to += 16, from += rowBytes << 1) {
      const upper = v128.load(from);
      const lower = v128.load(from + rowBytes);
      v128.store(to, i64x2.shuffle(upper, lower, 0, 2));
      v128.store(to + rowBytes, i64x2.shuffle(upper, lower, 1, 3));
    }
  }
}

/**
 * Expects the workloads of these jobs in `byJob`, `firstJob` being a multiple of 8. The last position's weights move to
 * `ownWeight` and count as 0 in the assignment, since the last job adds nothing to the span.
 */
export function weigh(firstJob: i32, endJob: i32, power: f64, most: f64): void {
  if (power !== tabulatedPower) tabulate(power);
  for (let job = firstJob; job < endJob; job++) {
    const row = rowOf(byJob, job);
    raise(row, most);
    setReal(ownWeight, job, real(row, count - 1));
    for (let position = count - 1; position < width; position++) setReal(row, position, 0);
  }
  transpose(firstJob, endJob);
  if (endJob < count) return;
  for (let position = 0; position < count; position++) {
    for (let job = count; job < width; job++) setReal(rowOf(byPosition, position), job, 0);
  }
}
