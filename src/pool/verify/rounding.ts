import type { Verification } from "../../solver/verify/verify.js";

const TOLERANCES = [1e-11, 1e-10, 1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1];
/** The violations that rounding can cause. */
const OF_DEGREE = new Set(["misreported", "over_budget", "over_bound", "below_min_last_share"]);

/** The least power of ten at which a schedule that failed would pass, if there is one. */
export function passingTolerance(
  { violations }: Verification,
  verifyAt: (tolerance: number) => Verification,
  failedAt = 1e-9,
): number | undefined {
  if (violations.length === 0 || !violations.every(({ code }) => OF_DEGREE.has(code))) return undefined;
  const wider = TOLERANCES.filter((tolerance) => tolerance > failedAt);
  // Each try solves the instance again, and the widest alone settles it for a schedule that is simply wrong.
  if (wider.length === 0 || !verifyAt(wider.at(-1)!).valid) return undefined;
  return wider.find((tolerance) => verifyAt(tolerance).valid);
}
