import fc from "fast-check";
import { expect, test } from "vitest";
import { formatThreshold } from "../../src/formats/write/wording.js";
import { lanesOf, rangeAround, readsBetterOnLogScale, runningJobs, timeScaleOf } from "../../src/report/lanes.js";
import { formatTick, scaleOver } from "../../src/report/scale.js";
import { spreadOf } from "../../src/report/spread.js";
import type { SolvedResult } from "../../src/model/result.js";
import { solve } from "../../src/solver/solve.js";
import { instances } from "../support/instances.js";
import { paper } from "./support.js";

const seeded = { seed: 7, numRuns: 2000 };
const anySize = fc.double({ min: 0, max: Number.MAX_VALUE, noNaN: true });
const closeTogether = fc
  .tuple(
    fc.double({ min: 1e-200, max: 1e200, noNaN: true }),
    fc.integer({ min: 0, max: 16 }),
    fc.array(fc.nat(99), { minLength: 1 }),
  )
  .map(([base, digits, steps]) => steps.map((step) => base * (1 + step * 10 ** -digits)));
const values = fc.oneof(fc.array(fc.oneof(anySize, fc.nat(1000)), { minLength: 1 }), closeTogether);

test("a scale keeps any values on its axis and in order, with ticks whose labels are exact and differ", () => {
  fc.assert(
    fc.property(values, fc.boolean(), (all, logarithmic) => {
      const scale = scaleOver(all, logarithmic);
      const places = [...all, ...scale.ticks].sort((a, b) => a - b).map((value) => scale.place(value));
      expect(places.every((place, at) => place >= (places[at - 1] ?? 0) && place <= 1 + 1e-15)).toBe(true);
      expect(scale.ticks.map((tick) => Number(formatTick(tick)))).toEqual([...new Set(scale.ticks)]);
      expect(scale.ticks.length).toBeGreaterThan(0);
      expect(scale.ticks.length).toBeLessThan(13);
    }),
    seeded,
  );
});

test("a log scale gives 0 a place of its own, and each power of ten the same room", () => {
  const scale = scaleOver([0, 0.1, 1000], true);
  expect(scale.ticks).toEqual([0, 0.1, 1, 10, 100, 1000]);
  expect(scale.ticks.map((tick) => scale.place(tick).toFixed(2))).toEqual([
    "0.00",
    "0.08",
    "0.31",
    "0.54",
    "0.77",
    "1.00",
  ]);
});

test("a threshold is rounded up, by less than its sixth digit", () => {
  expect([317.6403, 1999.6044, 2000, 0].map(formatThreshold)).toEqual(["317.641", "1999.605", "2000", "0"]);
  const sizes = fc.double({ min: -300, max: 300, noNaN: true }).map((exponent) => 10 ** exponent);
  fc.assert(
    fc.property(
      fc.oneof(
        sizes,
        fc.nat().map((whole) => whole / 7),
      ),
      (value) => {
        expect(Number(formatThreshold(value))).toBeGreaterThanOrEqual(value);
        expect(Number(formatThreshold(value))).toBeLessThanOrEqual(value * (1 + 1.001e-5));
      },
    ),
    seeded,
  );
});

test("every cost is counted once, in the bin whose edges hold it", () => {
  fc.assert(
    fc.property(values, (costs) => {
      const { bins, zeros, least, mean, greatest } = spreadOf(costs);
      const last = bins.at(-1)!;
      for (const bin of bins) {
        const held = costs.filter((cost) => cost >= bin.from && (cost < bin.to || (bin === last && cost === bin.to)));
        expect(bin.count).toBe(held.length);
      }
      expect(bins.reduce((sum, { count }) => sum + count, zeros)).toBe(costs.length);
      expect(bins.length).toBeLessThan(44);
      expect([least <= mean, mean <= greatest]).toEqual([true, true]);
    }),
    seeded,
  );
});

test("quartiles interpolate between ranks, and zeros stand apart on a log scale", () => {
  const quartiles = { least: 1, lowerQuartile: 1.75, median: 3, upperQuartile: 5.25, greatest: 9, mean: 4 };
  expect(spreadOf([9, 1, 4, 2])).toMatchObject({ ...quartiles, logarithmic: false });
  expect(spreadOf([0, 0, 1, 1e6])).toMatchObject({ logarithmic: true, zeros: 2, least: 0 });
  expect(spreadOf([0, 0]).bins).toEqual([{ from: 0, to: 0, count: 2 }]);
});

const jobsOf = (instance: object) => runningJobs(solve(instance as never) as SolvedResult);
const eachJob = (jobs: ReturnType<typeof jobsOf>) => lanesOf(jobs, { from: 0, to: jobs.length }, 1);

test("jobs are drawn in running order, with their share of their own agent's resource", () => {
  const jobs = jobsOf(paper[1]);
  expect(jobs.map(({ agent }) => agent).join("")).toBe("BBBBBBAAAAAAA");
  for (const { agent, resource, share } of jobs)
    expect(share).toBeCloseTo((100 * resource) / paper[1].agents[agent].budget, 10);
});

test("a lane of several jobs spans them all, and never mixes the agents", () => {
  const jobs = jobsOf({ ...instances(1, 10)[0], bound: 1e12 });
  const lanes = lanesOf(jobs, { from: 3, to: 17 }, 4);
  expect(lanes.map(({ agent, from, to }) => `${agent} ${from}-${to}`)).toEqual([
    "A 3-7",
    "A 7-10",
    "B 10-14",
    "B 14-17",
  ]);
  const dueDates = jobs.slice(7, 10).map(({ dueDate }) => dueDate);
  const dueDate = [Math.min(...dueDates), Math.max(...dueDates)];
  expect(lanes[1]).toMatchObject({ start: jobs[7].start, completion: jobs[9].completion, dueDate });
});

test("time is logarithmic when one long job would flatten the others", () => {
  expect(readsBetterOnLogScale(eachJob(jobsOf(paper[0])))).toBe(false);
  expect(readsBetterOnLogScale(eachJob(jobsOf({ ...paper[0], minLastShare: 0.001 })))).toBe(true);
});

test("zoomed in, time fits the jobs and not their distant due dates", () => {
  const lanes = eachJob(jobsOf(paper[0])).slice(0, 2);
  expect(timeScaleOf(lanes, false).place(lanes[1].completion)).toBe(1);
  expect([rangeAround(0, 4, 13), rangeAround(13, 4, 13), rangeAround(6, 99, 13)]).toEqual([
    { from: 0, to: 4 },
    { from: 9, to: 13 },
    { from: 0, to: 13 },
  ]);
});
