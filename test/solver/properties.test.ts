import fc from "fast-check";
import { describe, expect, it } from "vitest";
import type { Agent, Instance } from "../../src/model/instance.js";
import { solve } from "../../src/solver/solve.js";
import { extremeInstances, instances, wideInstances } from "./arbitraries.js";
import { bestOf } from "./reference.js";
import { expectClose, expectSound, mapAgents, matrixOf } from "./support.js";

const SEED = 2023;

function forAll(arbitrary: fc.Arbitrary<Instance>, numRuns: number, check: (instance: Instance) => void): void {
  fc.assert(fc.property(arbitrary, check), { seed: SEED, numRuns });
}

const published = (instance: Instance): Instance => ({ ...instance, method: "published", clock: "agent" });

function costOf(instance: Instance): number {
  const result = solve(instance);
  expect(result.status).not.toBe("invalid");
  return result.status === "solved" ? result.cost : Infinity;
}

function expectSameCosts(instance: Instance, other: Instance): void {
  for (const variant of [(same: Instance) => same, published]) {
    const [cost, otherCost] = [costOf(variant(instance)), costOf(variant(other))];
    if (cost !== otherCost) expectClose(cost, otherCost);
  }
}

describe("every instance", () => {
  it("has a sound result by both methods", () => {
    forAll(instances(12), 250, (instance) => {
      for (const each of [instance, published(instance)]) expectSound(each, solve(each));
    });
  });

  it.each([
    ["everyday numbers", instances(5)],
    ["numbers over 40 orders of magnitude", wideInstances(4)],
  ])("costs what trying every sequence gives, with %s", (_, arbitrary) => {
    const outcomes = new Set<string>();
    forAll(arbitrary, 600, (instance) => {
      const result = solve(instance);
      const { cost, minBound } = bestOf(instance);
      expect(result.status).toBe(cost < Infinity ? "solved" : "infeasible");
      if ("minBound" in result) expectClose(result.minBound, minBound);
      if (result.status === "solved") expectClose(result.cost, cost);
      outcomes.add(result.status === "solved" ? result.order : result.status);
    });
    expect([...outcomes].sort()).toEqual(["AB", "BA", "infeasible"]);
  });

  it("by default costs no more than by the published method", () => {
    forAll(instances(12), 250, (given) => {
      const instance: Instance = { ...given, minLastShare: undefined, clock: "agent" };
      expect(costOf(instance)).toBeLessThanOrEqual(costOf(published(instance)) * (1 + 1e-12));
    });
  });

  it("costs the same with its jobs in another order", () => {
    const reordered = (agent: Agent): Agent => {
      const [first, ...rest] = agent.workload.toReversed();
      return { ...agent, workload: [...rest, first] as Agent["workload"] };
    };
    forAll(instances(12), 250, (instance) => expectSameCosts(instance, mapAgents(instance, reordered)));
  });

  it("costs the same as a list and as a matrix", () => {
    const asMatrix = (agent: Agent): Agent => ({ ...agent, workload: matrixOf(agent), positionFactors: undefined });
    forAll(instances(12), 250, (instance) => expectSameCosts(instance, mapAgents(instance, asMatrix)));
  });

  it("never costs more under a looser bound", () => {
    forAll(instances(12), 150, (instance) => {
      const costs = [1, 1 + 1e-9, 1.01, 1.5, 100].map((factor) =>
        costOf({ ...instance, bound: instance.bound * factor }),
      );
      costs.slice(1).forEach((cost, at) => expect(cost).toBeLessThanOrEqual(costs[at] * (1 + 1e-12)));
    });
  });

  it("is feasible at minBound, and not just below it", () => {
    forAll(instances(12), 150, (given) => {
      for (const instance of [given, published(given)]) {
        const { minBound } = solve(instance) as { minBound: number };
        const atBound = { ...instance, bound: minBound };
        expect(solve(atBound).status).toBe("solved");
        expectSound(atBound, solve(atBound));
        const below = solve({ ...instance, bound: minBound * (1 - Number.EPSILON) });
        expect(below.status).toBe(minBound > 0 ? "infeasible" : "solved");
      }
    });
  });

  it("is left unchanged, and gives the same result whatever was solved in between", () => {
    const others = fc.sample(instances(30), { seed: SEED, numRuns: 3 });
    forAll(instances(12), 50, (instance) => {
      const before = JSON.stringify(instance);
      const result = solve(instance);
      expect([...others, instance].map(solve).at(-1)).toStrictEqual(result);
      expect(JSON.stringify(instance)).toBe(before);
    });
  });
});

it("answers extreme numbers soundly or refuses them as out of range", () => {
  const counts = { solved: 0, infeasible: 0, invalid: 0, failed: 0, cancelled: 0 };
  const codes = new Set<string>();
  forAll(extremeInstances(6), 1000, (given) => {
    for (const instance of [given, published(given)]) {
      const result = solve(instance);
      counts[result.status]++;
      expectSound(instance, result);
      if (result.status === "invalid") codes.add(result.error.code);
    }
  });
  expect([...codes]).toEqual(["out_of_range"]);
  expect(Math.min(counts.solved, counts.infeasible, counts.invalid)).toBeGreaterThan(80);
});
