import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import type { Instance } from "../../src/model/instance.js";
import { MAX_INTERLEAVED_JOBS } from "../../src/model/limits.js";
import { ExactPlanner } from "../../src/solver/blocks/exact.js";
import { frontier, type SolvedFrontier } from "../../src/solver/frontier.js";
import { type Family, generateInstances } from "../../src/solver/generate.js";
import { Agenda } from "../../src/solver/interleave/agenda.js";
import { searchInterleaved } from "../../src/solver/interleave/search.js";
import { solve } from "../../src/solver/solve.js";
import { extremeInstances, instances, wideInstances } from "./arbitraries.js";
import { bruteForce } from "./brute-force.js";
import { instanceOf, KINDS } from "./hard-kinds.js";
import { example, expectClose, expectSound, mapAgents, matrixOf, range, readCases, solved } from "./support.js";

const INTERLEAVED = { clock: "machine", interleave: true } as const;

/** With its bound at this part of the way, on a log scale, from the least that is feasible to the highest that matters. */
function interleaved(given: Instance, place: number): Instance {
  const curve = frontier({ ...given, clock: "machine" }, { points: 2 });
  if (curve.status !== "solved") return { ...given, ...INTERLEAVED };
  const low = curve.minBound || curve.maxBound / 100;
  return { ...given, ...INTERLEAVED, bound: low && low ** (1 - place) * curve.maxBound ** place * (1 + 1e-6) };
}

const placed = (all: fc.Arbitrary<Instance>): fc.Arbitrary<Instance> =>
  fc
    .tuple(all, fc.noBias(fc.integer({ min: 0, max: 100 })))
    .map(([instance, place]) => interleaved(instance, place / 100));

const generated = (family: Family, jobs: number, place: number): Instance =>
  interleaved([...generateInstances({ count: 1, jobs, seed: 5, family })][0], place);

/** What holds of every interleaved result, proven or not. */
function expectBounded(instance: Instance) {
  const result = solved(instance);
  const { cost, lowerBound = NaN, blocksCost, pattern, optimality } = result;
  const blocks = solved({ ...instance, interleave: false });
  // The replay is what counts here, so the verification need not search again.
  expectSound({ ...instance, effort: 1e-9 }, result);
  expect(blocksCost).toBe(blocks.cost);
  expect(result.minBound).toBe(blocks.minBound);
  expect(0 <= lowerBound && lowerBound <= cost && cost <= blocks.cost).toBe(true);
  expect(optimality).toBe(cost - lowerBound <= 1e-6 * lowerBound ? "global" : "bounded");
  expect(pattern?.at(-1)).toBe(result.order[1]);
  expect(isDeepStrictEqual(result.agents, blocks.agents)).toBe(cost === blocks.cost);
  return result;
}

describe("the stored cases", () => {
  it.each(readCases("interleaved").map((each) => [each.instance.id, each] as const))(
    "%s",
    (_, { instance, expect: known }) => {
      const { cost, blocksCost, optimality } = expectBounded(instance);
      expectClose(blocksCost, known.blocksCost, 1e-7);
      expect(optimality).toBe("global");
      expect(cost).toBeLessThanOrEqual((known.cost ?? known.bestKnown ?? NaN) * (1 + 1e-7));
      expect(cost).toBeGreaterThanOrEqual((known.cost ?? 0) * (1 - 1e-7));
    },
  );

  it("hold the optima that the brute force finds", () => {
    const tiny = readCases("interleaved").filter(
      ({ instance: { agents } }) => agents.A.workload.length + agents.B.workload.length <= 6,
    );
    expect(tiny.length).toBeGreaterThan(3);
    for (const { instance, expect: known } of tiny) expectClose(bruteForce(instance), known.cost, 1e-7);
  });
});

describe("beside a brute force", () => {
  it.each([
    ["everyday numbers", instances(4), 100],
    ["numbers over forty orders of magnitude", wideInstances(3), 150],
  ])("proves the optimum with %s, and bounds it at any effort", (_, all, numRuns) => {
    let savings = 0;
    const holds = (instance: Instance): void => {
      const optimum = bruteForce(instance);
      const result = expectBounded(instance);
      expect(result.optimality).toBe("global");
      expectClose(result.cost, optimum, 1e-7);
      savings += Number(result.cost < 0.99 * result.blocksCost!);
      for (const effort of [1e-9, 3e-4, 1]) {
        const { lowerBound, cost, optimality } = solved({ ...instance, effort });
        expect(lowerBound).toBeLessThanOrEqual(optimum * (1 + 1e-12));
        expect(optimality === "global" && cost > optimum * (1 + 1e-6)).toBe(false);
      }
    };
    fc.assert(fc.property(placed(all), holds), { seed: 11, numRuns });
    expect(savings).toBeGreaterThan(10);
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
    const { timetable, lowerBound } = searchInterleaved(new ExactPlanner(instance), blocksCost!, new Agenda(0));
    expectClose(timetable?.agents.A.cost, cost, 1e-7);
    expectClose(lowerBound, cost, 1e-7);
  });

  it.each([
    ["the agent clock", { clock: "agent" }],
    ["no deterioration", { deteriorationRate: 0 }],
    ["a bound that lets A go first", { bound: 1e12 }],
  ] as const)("keeps blocks with %s", (_, changes) => {
    const { cost, lowerBound, blocksCost, pattern } = expectBounded(example(1, { ...INTERLEAVED, ...changes }));
    expect([lowerBound, blocksCost, pattern]).toEqual([cost, cost, "AAAAAAABBBBBB"]);
  });

  it("proves blocks optimal at the least bound, and finds nothing below it", () => {
    const { minBound } = solved(example(1, INTERLEAVED));
    expect(expectBounded(example(1, { ...INTERLEAVED, bound: minBound }))).toMatchObject({
      pattern: "BBBBBBAAAAAAA",
      optimality: "global",
    });
    const below = example(1, { clock: "machine", bound: minBound * 0.999 });
    expect(solve({ ...below, interleave: true })).toEqual(solve(below));
  });

  it("adds nothing to a result unless asked", () => {
    const plain = solve(example(1, { clock: "machine" }));
    expect(plain).not.toHaveProperty("pattern");
    expect(solve(example(1, { clock: "machine", interleave: false, effort: 3 }))).toEqual(plain);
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

  it.each([
    ["interleave", { method: "published", interleave: true }],
    ["interleave", { interleave: "maybe" }],
    ["effort", { effort: 0 }],
  ])("names %s as the fault in %o", (path, changes) => {
    expect(solve(example(1, changes as Partial<Instance>))).toMatchObject({ status: "invalid", error: { path } });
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

describe("the frontier", () => {
  it("gives at each bound what solve gives, beside the curve of blocks", () => {
    const curve = frontier(example(1, INTERLEAVED), { points: 12 }) as SolvedFrontier;
    const plain = frontier(example(1, { clock: "machine" }), { points: 12 }) as SolvedFrontier;
    expect(curve.blocks).toEqual({ switches: plain.switches, points: plain.points });
    expect(plain).not.toHaveProperty("blocks");
    expect([curve.points.length, curve.points[0].bound, curve.points[11].bound]).toEqual([
      12,
      plain.minBound,
      plain.maxBound,
    ]);
    for (const { bound, costB, ...point } of curve.points) {
      expect(solved(example(1, { ...INTERLEAVED, bound }))).toMatchObject({ ...point, agents: { B: { cost: costB } } });
    }
    expect(range(11).every((at) => curve.points[at + 1].cost <= curve.points[at].cost)).toBe(true);
    expect(curve.points.filter(({ cost, blocksCost }) => cost < blocksCost! / 2).length).toBeGreaterThan(5);
  });
});
