/** Every contestant is timed by this rule, which scipy_peer.py is given too. */
export const RULE = { warmUpMs: 200, leastRuns: 3, leastMs: 500, longRunMs: 2_000 };

export interface Timed<T> {
  /** The median run. */
  ms: number;
  answer: T;
}

/**
 * Warms up, then takes the median of repeated runs. A first run of several seconds has warmed itself, so it stands
 * alone: repeating the slowest peers would add a quarter of an hour.
 */
export function time<T>(work: () => T): Timed<T> {
  let answer!: T;
  const run = (): number => {
    const start = performance.now();
    answer = work();
    return performance.now() - start;
  };
  const first = run();
  if (first >= RULE.longRunMs) return { ms: first, answer };
  for (let spent = first; spent < RULE.warmUpMs;) spent += run();
  const runs: number[] = [];
  for (let spent = 0; runs.length < RULE.leastRuns || spent < RULE.leastMs; spent += runs[runs.length - 1]) {
    runs.push(run());
  }
  return { ms: runs.sort((a, b) => a - b)[runs.length >> 1], answer };
}

export const formatMs = (ms: number): string => `${ms >= 100 ? ms.toFixed(0) : ms.toPrecision(3)} ms`;
export const formatRatio = (ratio: number): string => `${ratio.toFixed(1)}×`;

/** One run, for work that is long or whose time depends on the instance. */
export function timed<T>(work: () => T): [ms: number, answer: T] {
  const start = performance.now();
  const answer = work();
  return [performance.now() - start, answer];
}

export const median = (values: number[]): number => values.toSorted((one, other) => one - other)[values.length >> 1];
