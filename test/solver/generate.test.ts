import { expect, it } from "vitest";
import { FAMILIES, type GenerateOptions, generateInstances } from "../../src/solver/generate.js";
import { solve } from "../../src/solver/solve.js";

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
