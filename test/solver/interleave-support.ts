import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { expect } from "vitest";
import type { Instance } from "../../src/model/instance.js";
import { frontier } from "../../src/solver/frontier.js";
import { type Family, generateInstances } from "../../src/solver/generate.js";
import { bruteForce } from "./brute-force.js";
import { type Case, expectClose, expectSound, readCases, solved } from "./support.js";

export const INTERLEAVED = { clock: "machine", interleave: true } as const;

/** With its bound at this part of the way, on a log scale, from the least that is feasible to the highest that matters. */
export function interleaved(given: Instance, place: number): Instance {
  const curve = frontier({ ...given, clock: "machine" }, { points: 2 });
  if (curve.status !== "solved") return { ...given, ...INTERLEAVED };
  const low = curve.minBound || curve.maxBound / 100;
  return { ...given, ...INTERLEAVED, bound: low && low ** (1 - place) * curve.maxBound ** place * (1 + 1e-6) };
}

export const placed = (all: fc.Arbitrary<Instance>): fc.Arbitrary<Instance> =>
  fc
    .tuple(all, fc.noBias(fc.integer({ min: 0, max: 100 })))
    .map(([instance, place]) => interleaved(instance, place / 100));

export const generated = (family: Family, jobs: number, place: number): Instance =>
  interleaved([...generateInstances({ count: 1, jobs, seed: 5, family })][0], place);

/** What holds of every interleaved result, proven or not. */
export function expectBounded(instance: Instance) {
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

/** The stored cases with this many jobs in all, each after its id. */
export const storedCases = (fits: (jobs: number) => boolean) =>
  readCases("interleaved")
    .filter(({ instance: { agents } }) => fits(agents.A.workload.length + agents.B.workload.length))
    .map((each) => [each.instance.id, each] as const);

export function expectKnownCost({ instance, expect: known }: Case): void {
  const { cost, blocksCost, optimality } = expectBounded(instance);
  expectClose(blocksCost, known.blocksCost, 1e-7);
  expect(optimality).toBe("global");
  expect(cost).toBeLessThanOrEqual((known.cost ?? known.bestKnown ?? NaN) * (1 + 1e-7));
  expect(cost).toBeGreaterThanOrEqual((known.cost ?? 0) * (1 - 1e-7));
}

/** Returns how many of the instances gain by interleaving. */
export function expectOptima(all: fc.Arbitrary<Instance>, numRuns: number): number {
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
  return savings;
}
