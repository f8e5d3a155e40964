/**
 * The most time that an interleaved search is meant to take on one thread. The solver turns it into a count of steps,
 * so that no result depends on a clock.
 */
export function searchLimitMs(jobs: number, effort = 1): number {
  return 45 * jobs * effort;
}
