// Pieces of PromQL. Each selects by the dashboard's `job` variable.

export const series = (metric: string, ...matchers: string[]): string =>
  `${metric}{${['job=~"$job"', ...matchers].join(", ")}}`;

/** Every process reports the gauges of the whole queue, so their sum would grow with the number of processes. */
export const ofQueue = (gauge: string): string => `max(${series(gauge)})`;

export const rate = (counter: string, ...matchers: string[]): string =>
  `rate(${series(counter, ...matchers)}[$__rate_interval])`;

/** Without observations a quantile is NaN, which the comparison turns into a gap. */
export function quantile(share: number, histogram: string, by: string[] = [], ...matchers: string[]): string {
  const buckets = `sum by (${["le", ...by].join(", ")}) (${rate(`${histogram}_bucket`, ...matchers)})`;
  return `histogram_quantile(${share}, ${buckets}) >= 0`;
}

/** Leaves out scrapes, probes and pages. */
export const API_ROUTES = 'route=~"/v1/.*"';
