import { createHash } from "node:crypto";
import { expect, it } from "vitest";
import { FAMILIES, type GenerateOptions, generateInstances } from "../../src/solver/generate.js";
import { frontier } from "../../src/solver/frontier.js";
import { solve } from "../../src/solver/solve.js";
import { jsonLines } from "../support/instances.js";

const generate = (options: Partial<GenerateOptions>) => [
  ...generateInstances({ count: 3, jobs: 10, seed: 1, family: "uniform-int", ...options }),
];

it.each(FAMILIES)("gives %s instances of both orders, and a few infeasible ones", (family) => {
  const instances = generate({ family, count: 300 });
  const outcomes = instances.map(solve).map((result) => (result.status === "solved" ? result.order : result.status));
  const [AB, BA, infeasible] = ["AB", "BA", "infeasible"].map(
    (kind) => outcomes.filter((each) => each === kind).length,
  );
  expect(AB + BA + infeasible).toBe(300);
  expect(Math.min(AB, BA)).toBeGreaterThan(100);
  expect(infeasible).toBeGreaterThan(3);
  expect(infeasible).toBeLessThan(30);
  expect(new Set(instances.map(({ id }) => id)).size).toBe(300);
});

it("depends on the seed alone", () => {
  expect(generate({ count: 5 }).slice(0, 3)).toEqual(generate({}));
  expect(generate({ seed: 2 })[0].agents).not.toEqual(generate({})[0].agents);
});

it("draws whole workloads from 1 to 100", () => {
  const cells = generate({ jobs: 50 })[0].agents.A.workload.flat();
  expect([Math.min(...cells), Math.max(...cells), new Set(cells).size]).toEqual([1, 100, 100]);
});

it.each([{ jobs: 0 }, { jobs: 2001 }, { count: -1 }, { seed: 0.5 }])("refuses %j", (options) => {
  expect(() => generate(options)).toThrow("must be a whole number from");
});

it.each([
  ["uniform-int", "ee8c5c9d72a8f3105c4d3ca6179a57d2ff56dd2a0e82d07adbf744e5851a7eeb"],
  ["uniform-real", "ad645741f141cc563ba9d2412e3af6a9ad8d81d449c6c3a4d79fc29c06ac301d"],
  ["learning-noisy", "a9ff6b7aabff450af731c533f6acf0a67d980a031799ad100f1ac955771c9641"],
  ["learning-perjob", "6d6095311f6cb05f4ca67474ff8d56a0d77ccad182a18a65ed5e16ab0213c223"],
  ["list", "b39708d5438c75a3a5c61d1c272fbb41726a33ee32063428c2f6349ac0a8b833"],
] as const)("keeps the released bytes of one size of %s", (family, digest) => {
  const text = jsonLines(generate({ family, count: 40, jobs: [7], seed: 3 }));
  expect(createHash("sha256").update(text).digest("hex")).toBe(digest);
});

it("gives each combination its instances, and records its values", () => {
  const all = generate({ count: 2, jobs: [3, 5], kappa: [1, 0.5], deteriorationRate: [0.1], tightness: [0, -1] });
  expect(new Set(all.map(({ id }) => id)).size).toBe(16);
  expect(all[7]).toMatchObject({
    id: "uniform-int-1-n3-k0.5-d0.1-t-1-2",
    meta: { jobs: 3, kappa: 0.5, deteriorationRate: 0.1, tightness: -1 },
  });
  for (const [at, { meta, kappa, deteriorationRate, agents }] of all.entries()) {
    expect(meta).toMatchObject({ jobs: agents.A.workload.length, kappa, deteriorationRate });
    expect(agents).toEqual(generate({ jobs: at < 8 ? 3 : 5 })[at % 2].agents);
  }
});

it("gives, for a list of sizes, the instances of each size alone", () => {
  const anonymous = (instance: object) => ({ ...instance, id: undefined, meta: undefined });
  expect(generate({ jobs: [4, 6] }).map(anonymous)).toEqual(
    [4, 6].flatMap((jobs) => generate({ jobs })).map(anonymous),
  );
});

it("places a bound on the frontier by its tightness, never below", () => {
  for (const instance of generate({ count: 40, jobs: [1, 4], tightness: [1, 0.25, 0, -1] })) {
    const { minBound, maxBound } = frontier(instance, { points: 2 }) as { minBound: number; maxBound: number };
    const { tightness } = instance.meta as { tightness: number };
    const wanted = tightness * minBound + (1 - tightness) * maxBound;
    expect(instance.bound).toBeGreaterThanOrEqual(wanted);
    expect(instance.bound).toBeLessThanOrEqual(wanted * (1 + 2e-5));
  }
});

it.each([
  [{ kappa: [1, 0] }, "kappa must be a number above 0, but is 0"],
  [{ deteriorationRate: [-1] }, "rate must be a number of 0 or more"],
  [{ tightness: [1.5] }, "tightness must be a number of at most 1"],
  [{ jobs: [5, 5] }, "lists 5 twice"],
  [{ jobs: 500, family: "list" as const, deteriorationRate: [100] }, "Cannot generate list-1-n500-d100-1"],
])("refuses the lists %j", (options, message) => {
  expect(() => generate(options)).toThrow(message);
});
