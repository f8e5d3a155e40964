import { Histogram, Registry } from "prom-client";
import { expect, test } from "vitest";
import { SolveTimes } from "../../src/worker/metrics.js";

test("solve times read exactly as prom-client's own histogram would give them", async () => {
  const [ours, theirs] = [new Registry(), new Registry()];
  const times = new SolveTimes(ours);
  const { name, help } = (await ours.getMetricsAsJSON())[0];
  const buckets = [1e-5, 3e-5, 1e-4, 3e-4, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 600];
  const reference = new Histogram({ name, help, labelNames: ["size"], buckets, registers: [theirs] });
  for (const size of ["1-50", "51-500", "501-5000", "5001+"]) reference.zero({ size });

  for (const [jobs, size] of [
    [50, "1-50"],
    [51, "51-500"],
    [200_000, "5001+"],
  ] as const) {
    const milliseconds = Float32Array.of(0, 0.02, 1000, 1001, jobs, 7e5);
    times.observe(Float32Array.from([...milliseconds].flatMap((ms) => [jobs, ms])));
    for (const ms of milliseconds) reference.observe({ size }, ms / 1000);
  }
  expect(await ours.metrics()).toBe(await theirs.metrics());
});
