import type { Metric, Registry } from "prom-client";

const NAME = "slackq_solve_duration_seconds";
const HELP = "Time to parse, validate and solve one instance, by both agents' jobs together.";

/** By both agents' jobs together. */
const SIZE_CLASSES = [
  { size: "1-50", mostJobs: 50 },
  { size: "51-500", mostJobs: 500 },
  { size: "501-5000", mostJobs: 5000 },
  { size: "5001+", mostJobs: Infinity },
];

const BUCKETS_SECONDS = [1e-5, 3e-5, 1e-4, 3e-4, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 600, Infinity];

/**
 * A histogram that takes a chunk's times at once. prom-client's takes nearly a microsecond for each, so a worker's
 * event loop could keep up with only some fifteen threads.
 */
export class SolveTimes {
  readonly #series = SIZE_CLASSES.map(({ size }) => ({
    size,
    sum: 0,
    counts: new Float64Array(BUCKETS_SECONDS.length),
  }));

  constructor(registry: Registry) {
    const about = { name: NAME, help: HELP, type: "histogram", aggregator: "sum" };
    const metric = { ...about, get: async () => ({ ...about, values: this.#values() }) };
    registry.registerMetric(metric as unknown as Metric);
  }

  /** Takes a `Tally`'s timings. */
  observe(timings: Float32Array): void {
    for (let at = 0; at < timings.length; at += 2) {
      const seconds = timings[at + 1] / 1000;
      let [sizeClass, bucket] = [0, 0];
      while (timings[at] > SIZE_CLASSES[sizeClass].mostJobs) sizeClass++;
      while (seconds > BUCKETS_SECONDS[bucket]) bucket++;
      this.#series[sizeClass].counts[bucket]++;
      this.#series[sizeClass].sum += seconds;
    }
  }

  #values(): object[] {
    return this.#series.flatMap(({ size, sum, counts }) => {
      let count = 0;
      const buckets = BUCKETS_SECONDS.map((most, at) => ({
        metricName: `${NAME}_bucket`,
        labels: { le: most === Infinity ? "+Inf" : most, size },
        value: (count += counts[at]),
      }));
      return [
        ...buckets,
        { metricName: `${NAME}_sum`, labels: { size }, value: sum },
        { metricName: `${NAME}_count`, labels: { size }, value: count },
      ];
    });
  }
}
