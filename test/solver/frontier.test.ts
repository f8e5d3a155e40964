import fc from "fast-check";
import { expect, it } from "vitest";
import type { Instance } from "../../src/model/instance.js";
import { frontier, frontierSchema, type SolvedFrontier } from "../../src/solver/frontier.js";
import { solve } from "../../src/solver/solve.js";
import { extremeInstances, instances } from "./arbitraries.js";
import { example, expectClose, range, solved } from "./support.js";

function curveOf(instance: Instance, points?: number): SolvedFrontier {
  const curve = frontier(instance, { points });
  if (curve.status !== "solved") throw new Error(curve.error.message);
  return curve;
}

function expectAgreesWithSolve(instance: Instance): void {
  const curve = curveOf(instance, 12);
  const { points, switches, minBound, maxBound } = curve;
  expect(JSON.parse(JSON.stringify(frontierSchema.parse(curve)))).toStrictEqual(curve);
  expect([points[0].bound, points[points.length - 1].bound]).toEqual([minBound, maxBound]);
  expect(points.filter((point) => point.switch).map(({ bound }) => bound)).toEqual(switches);
  points.forEach(({ bound, cost, costB, order }, at) => {
    const result = solved({ ...instance, bound });
    expect([result.cost, result.agents.B.cost, result.order, result.minBound]).toEqual([cost, costB, order, minBound]);
    if (at === 0) return;
    expect(bound).toBeGreaterThan(points[at - 1].bound);
    expect(order !== points[at - 1].order).toBe(switches.includes(bound));
  });
  for (const bound of switches) {
    expect(solved({ ...instance, bound: bound * (1 - 2 ** -53) }).order).not.toBe(solved({ ...instance, bound }).order);
  }
  expect(solved({ ...instance, bound: Number.MAX_VALUE }).cost).toBe(points[points.length - 1].cost);
}

it("gives what solve gives at every point, and marks every change of order", () => {
  const property = fc.property(instances(9), (instance) => {
    expectAgreesWithSolve(instance);
    expectAgreesWithSolve({ ...instance, method: "published", clock: "agent" });
  });
  fc.assert(property, { seed: 6, numRuns: 200 });
});

it("holds only finite numbers, or refuses, whatever the magnitudes", () => {
  const property = fc.property(extremeInstances(5), (instance) => {
    const curve = frontier(instance, { points: 6 });
    expect(frontierSchema.safeParse(curve).success).toBe(true);
    if (curve.status !== "solved") return;
    for (const { bound, cost } of curve.points) expect(solve({ ...instance, bound })).toMatchObject({ cost });
  });
  fc.assert(property, { seed: 6, numRuns: 500 });
});

it("runs from B's least cost to the bound at which Example 1 lets A go first", () => {
  const { minBound, maxBound, switches, points } = curveOf(example(1));
  expectClose(minBound, 317.6400716986618);
  expect([maxBound.toFixed(2), switches, points.length]).toEqual(["1999.60", [maxBound], 50]);
  expect([points[48].cost.toFixed(2), points[49].cost.toFixed(2)]).toEqual(["1290.74", "555.97"]);
});

it("finds a switch that lies beyond the first bound at which A may go first", () => {
  // Waiting is nearly free for A, so going first pays only once its last job may be starved.
  const { agents } = example(1);
  const instance = example(1, { minLastShare: 1e-3, agents: { ...agents, A: { ...agents.A, slackCost: 0.05 } } });
  const [bound, ...others] = curveOf(instance).switches;
  expect(others).toEqual([]);
  const [before, after] = [bound * (1 - 1e-12), bound].map((at) => solved({ ...instance, bound: at }));
  expect([before.order, after.order]).toEqual(["BA", "AB"]);
  expectClose(before.cost, after.cost);
});

it("puts points into every order of magnitude, and more where the cost falls", () => {
  const { points, minBound, maxBound } = curveOf(example(1, { minLastShare: 1e-6 }), 200);
  expect(points).toHaveLength(200);
  const decades = new Set(points.map(({ bound }) => Math.floor(Math.log10(bound))));
  expect(maxBound / minBound).toBeGreaterThan(1e8);
  expect([...decades]).toEqual(range(Math.floor(Math.log10(maxBound)) + 1).slice(2));
  expect(points.filter(({ bound }) => bound < 1.05 * minBound).length).toBeGreaterThan(10);
});

it("is a single point if A loses nothing by waiting", () => {
  const { agents } = example(1);
  expect(curveOf(example(1, { agents: { ...agents, A: { ...agents.A, slackCost: 0 } } })).points).toHaveLength(1);
});

it("answers a bad instance with an error, and throws only for a bad option", () => {
  const error = { code: "invalid_instance", path: "kappa" };
  expect(frontier(example(1, { id: "x", kappa: 0 }))).toMatchObject({ id: "x", status: "invalid", error });
  expect(frontier(example(1, { kappa: 9000 }))).toMatchObject({ status: "invalid", error: { code: "out_of_range" } });
  for (const points of [1, 2.5, NaN, 10_001]) expect(() => frontier(example(1), { points })).toThrow("2 to 10000");
});
