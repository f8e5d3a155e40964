// The quick tests of the search are in test/solver/interleave.test.ts.
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { type Instance, MAX_INTERLEAVED_JOBS } from "../../src/model/instance.js";
import { ExactPlanner } from "../../src/solver/blocks/exact.js";
import { searchInterleaved } from "../../src/solver/interleave/search.js";
import { solve } from "../../src/solver/solve.js";
import { extremeInstances, instances, wideInstances } from "../solver/arbitraries.js";
import { instanceOf, KINDS } from "../solver/hard-kinds.js";
import {
  expectBounded,
  expectKnownCost,
  expectOptima,
  generated,
  interleaved,
  placed,
  storedCases,
} from "../solver/interleave-support.js";
import { expectClose, mapAgents, matrixOf, solved } from "../solver/support.js";

describe("the large stored cases", () => {
  it.each(storedCases((jobs) => jobs > 20))("%s", (_, known) => expectKnownCost(known));
});

describe("beside a brute force", () => {
  it.each([
    ["everyday numbers", instances(4), 100],
    ["numbers over forty orders of magnitude", wideInstances(3), 150],
  ])("proves the optimum with %s, and bounds it at any effort", (_, all, numRuns) => {
    expect(expectOptima(all, numRuns)).toBeGreaterThan(10);
  });
});

describe("the search", () => {
  it("gives a list the optimum of the same workloads as a matrix, whatever its factors", () => {
    const holds = (instance: Instance): void => {
      const asLists = mapAgents(instance, (agent) => ({
        ...agent,
        workload: agent.workload.map((row) => (Array.isArray(row) ? row[0] : row)),
      }));
      const lists = interleaved(asLists, 0.4);
      const matrices = mapAgents(lists, (agent) => ({
        ...agent,
        // Off by a little, or the search would see the list in it.
        workload: matrixOf(agent).map((row, job) => row.map((cell, at) => cell * (1 + 1e-12 * Math.sin(job * at)))),
        positionFactors: undefined,
      }));
      expectClose(solved(lists).cost, solved(matrices).cost, 1e-7);
    };
    fc.assert(fc.property(instances(8), holds), { seed: 12, numRuns: 150 });
  });

  it("never gives a worse cost or bound for more effort, nor another result for the same", () => {
    const instance = generated("learning-noisy", 40, 0.5);
    const results = [1e-9, 0.002, 0.004, 0.01, 0.03].map((effort) => expectBounded({ ...instance, effort }));
    const [costs, bounds] = [results.map(({ cost }) => cost), results.map(({ lowerBound }) => lowerBound!)];
    expect(costs).toEqual(costs.toSorted((one, other) => other - one));
    expect(bounds).toEqual(bounds.toSorted((one, other) => one - other));
    expect(new Set(bounds).size).toBeGreaterThan(3);
    expect(results[1].optimality).toBe("bounded");
    expect(solve({ ...instance, effort: 0.004 })).toEqual(results[2]);
  });

  it("proves the same optimum when memory makes it go depth first", () => {
    const instance = generated("learning-noisy", 14, 0.5);
    const { cost, blocksCost } = solved(instance);
    const { schedule, lowerBound } = searchInterleaved(new ExactPlanner(instance), blocksCost!, 0);
    expectClose(schedule?.agents.A.cost, cost, 1e-7);
    expectClose(lowerBound, cost, 1e-7);
  });

  it("takes lists up to the limit, and refuses more unless there is nothing to search", () => {
    expect(solved(generated("list", MAX_INTERLEAVED_JOBS, 0.5)).optimality).toBe("global");
    const beyond = generated("list", MAX_INTERLEAVED_JOBS + 1, 0.5);
    expect(solve(beyond)).toMatchObject({
      status: "invalid",
      error: { code: "limit_exceeded", path: "agents.A.workload" },
    });
    expect(solved({ ...beyond, clock: "agent" }).optimality).toBe("global");
  });
});

describe("hard input", () => {
  it.each(KINDS.map((kind) => [kind[0], instanceOf(kind, 12, 9)] as const))("%s", (_, given) => {
    const deteriorationRate = given.deteriorationRate || 0.3;
    const { cost, lowerBound } = expectBounded(interleaved({ ...given, deteriorationRate, effort: 0.1 }, 0.5));
    expect(lowerBound).toBeGreaterThanOrEqual(0.95 * cost);
  });

  it("beats blocks where deterioration multiplies times by 1e56", () => {
    const steep = { ...generated("uniform-real", 60, 0), deteriorationRate: 2, effort: 0.05 };
    const { cost, blocksCost } = expectBounded(interleaved(steep, 0.5));
    expect(cost).toBeLessThan(blocksCost! / 2);
  });

  it("proves the optimum where the first prices are orders of magnitude off", () => {
    const steep = { ...generated("uniform-real", 30, 0), deteriorationRate: 0.6 };
    expect(expectBounded(interleaved(steep, 0.2)).optimality).toBe("global");
  });

  it("gives a sound result or a refusal for numbers from all over the range", () => {
    const holds = (instance: Instance): void => {
      const { status } = solve({ ...instance, interleave: false });
      expect((status === "solved" ? expectBounded({ ...instance, effort: 0.02 }) : solve(instance)).status).toBe(
        status,
      );
    };
    fc.assert(fc.property(placed(extremeInstances(5)), holds), { seed: 13, numRuns: 200 });
  });
});
