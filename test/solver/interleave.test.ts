// The slower tests of the search are in test/faults/interleaved-search.test.ts.
import { describe, expect, it } from "vitest";
import type { Instance } from "../../src/model/instance.js";
import { frontier, type SolvedFrontier } from "../../src/solver/frontier.js";
import { solve } from "../../src/solver/solve.js";
import { instances } from "./arbitraries.js";
import { bruteForce } from "./brute-force.js";
import { expectBounded, expectKnownCost, expectOptima, INTERLEAVED, storedCases } from "./interleave-support.js";
import { example, expectClose, range, solved } from "./support.js";

describe("the stored cases", () => {
  it.each(storedCases((jobs) => jobs <= 20))("%s", (_, known) => expectKnownCost(known));

  it("hold the optima that the brute force finds", () => {
    const tiny = storedCases((jobs) => jobs <= 6);
    expect(tiny.length).toBeGreaterThan(3);
    for (const [, { instance, expect: known }] of tiny) expectClose(bruteForce(instance), known.cost, 1e-7);
  });
});

describe("the search", () => {
  it("proves the optimum that a brute force finds, and bounds it at any effort", () => {
    expect(expectOptima(instances(3), 60)).toBeGreaterThan(3);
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

  it.each([
    ["interleave", { method: "published", interleave: true }],
    ["interleave", { interleave: "maybe" }],
    ["effort", { effort: 0 }],
  ])("names %s as the fault in %o", (path, changes) => {
    expect(solve(example(1, changes as Partial<Instance>))).toMatchObject({ status: "invalid", error: { path } });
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
