import { MAX_LOG_PRICE } from "./tariff.js";

export interface Priced {
  /** Falls as the price rises. */
  overrunAt(logPrice: number): number;
  /** At the price tried last. */
  readonly costOfA: number;
  /** B's bound at that price, as a part of A's cost. */
  readonly worthOfBound: number;
}

/** Leaves `sharing` at the least price of B's cost whose overrun is at most 0. False if there is none. */
export function findPrice(sharing: Priced, guess: number, tolerance: number): boolean {
  let fitting = guess;
  let fittingOverrun = sharing.overrunAt(guess);
  let failing = fitting;
  let failingOverrun = fittingOverrun;
  for (let stride = 0.25; !(fittingOverrun <= 0); stride *= 3) {
    if (!(fitting < MAX_LOG_PRICE)) return false;
    [failing, failingOverrun] = [fitting, fittingOverrun];
    fitting = Math.min(fitting + stride, MAX_LOG_PRICE);
    fittingOverrun = sharing.overrunAt(fitting);
  }
  for (let stride = 0.25; failingOverrun <= 0; stride *= 3) {
    const before = sharing.costOfA;
    [fitting, fittingOverrun] = [failing, failingOverrun];
    failing = Math.max(failing - stride, -MAX_LOG_PRICE);
    failingOverrun = sharing.overrunAt(failing);
    // B's bound does not bind, and a lower price would only starve the jobs that A does not wait for.
    const isFlat = sharing.worthOfBound < 1e-10 && sharing.costOfA >= before * (1 - tolerance);
    if (failingOverrun <= 0 && (isFlat || failing === -MAX_LOG_PRICE)) return true;
  }
  // False position, with the Illinois rule against an end that never moves.
  for (let round = 0, moved = 0; round < 60 && fitting - failing > 1e-12; round++) {
    const part = fittingOverrun / (fittingOverrun - failingOverrun);
    const middle = fitting + (part > 0 && part < 1 ? part : 0.5) * (failing - fitting);
    const overrun = sharing.overrunAt(middle);
    if (overrun <= 0) {
      if (overrun > -tolerance) return true;
      if (moved > 0) failingOverrun /= 2;
      [fitting, fittingOverrun, moved] = [middle, overrun, 1];
    } else {
      if (moved < 0) fittingOverrun /= 2;
      [failing, failingOverrun, moved] = [middle, overrun, -1];
    }
  }
  sharing.overrunAt(fitting);
  return true;
}
