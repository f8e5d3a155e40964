/** The logarithm of a multiplier stays within this, so that no product of a few of them overflows. */
export const MAX_LOG_MULTIPLIER = 300;

export const clampLogMultiplier = (value: number): number =>
  Math.max(-MAX_LOG_MULTIPLIER, Math.min(MAX_LOG_MULTIPLIER, value));

/** A convex problem with one constraint, which a multiplier moves into the objective. */
export interface RelaxedConstraint {
  /** Solves the problem at this multiplier. Returns by how much the constraint is violated, which falls as it rises. */
  violationAt(logMultiplier: number): number;
  /** At the multiplier tried last, without the constraint's term. */
  readonly objective: number;
  /** That multiplier times the constraint's limit, as a fraction of the objective. */
  readonly constraintWeight: number;
}

/**
 * Leaves `problem` solved at the least multiplier whose violation is at most 0, or returns false if there is none.
 * It brackets that root, starting from the logarithm `guess`, and then closes in by false position. That crawls where
 * the violation is flat, as it is once every job is at a limit, so `hasFlats` mixes in bisection.
 */
export function findMultiplier(
  problem: RelaxedConstraint,
  guess: number,
  tolerance: number,
  hasFlats = false,
): boolean {
  // The constraint holds at `high`, and is violated at `low`.
  let high = guess;
  let highViolation = problem.violationAt(guess);
  let low = high;
  let lowViolation = highViolation;
  for (let step = 0.25; !(highViolation <= 0); step *= 3) {
    if (!(high < MAX_LOG_MULTIPLIER)) return false;
    [low, lowViolation] = [high, highViolation];
    high = Math.min(high + step, MAX_LOG_MULTIPLIER);
    highViolation = problem.violationAt(high);
  }
  for (let step = 0.25; lowViolation <= 0; step *= 3) {
    const before = problem.objective;
    [high, highViolation] = [low, lowViolation];
    low = Math.max(low - step, -MAX_LOG_MULTIPLIER);
    lowViolation = problem.violationAt(low);
    // The constraint does not bind. A lower multiplier would only starve the jobs that the objective does not count.
    const isFlat = problem.constraintWeight < 1e-10 && problem.objective >= before * (1 - tolerance);
    if (lowViolation <= 0 && (isFlat || low === -MAX_LOG_MULTIPLIER)) return true;
  }
  // The Illinois rule halves the value at an end that has not moved twice running.
  for (let round = 0, moved = 0; round < (hasFlats ? 120 : 60) && high - low > 1e-12; round++) {
    const fraction = hasFlats && round > 8 && round % 2 === 1 ? 0.5 : highViolation / (highViolation - lowViolation);
    const middle = high + (fraction > 0 && fraction < 1 ? fraction : 0.5) * (low - high);
    const violation = problem.violationAt(middle);
    if (violation <= 0) {
      if (violation > -tolerance) return true;
      if (moved > 0) lowViolation /= 2;
      [high, highViolation, moved] = [middle, violation, 1];
    } else {
      if (moved < 0) highViolation /= 2;
      [low, lowViolation, moved] = [middle, violation, -1];
    }
  }
  problem.violationAt(high);
  return true;
}
