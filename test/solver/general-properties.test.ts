import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { describe, expect, it, vi } from "vitest";
import { type GeneralAgent, type GeneralInstance, type Instance, isPaperInstance } from "../../src/model/instance.js";
import { type InfeasibleResult, type Result, resultSchema, type SolvedResult } from "../../src/model/result.js";
import { solve } from "../../src/solver/solve.js";
import { verify } from "../../src/solver/verify/verify.js";
import { instances } from "./arbitraries.js";
import { generalInstances, HARSH } from "./general-arbitraries.js";
import { costAlone, generalBruteForce } from "./general-brute-force.js";
import { expectClose, mapAgents, readCases } from "./support.js";

/** For a longer hunt: PROPERTY_RUNS=20 multiplies the runs, and PROPERTY_SEED draws other instances. */
const MULTIPLE = Number(process.env.PROPERTY_RUNS ?? 1);
vi.setConfig({ testTimeout: 120_000 * MULTIPLE });
const runs = (count: number): fc.Parameters<unknown> => ({
  seed: Number(process.env.PROPERTY_SEED ?? 19),
  numRuns: count * MULTIPLE,
  endOnFailure: true,
});

/** The brute force's own rounding, where B's bound is tight. */
const ROUNDING = 1e-8;

/** It holds only finite numbers, and replays within its limits, its budgets and B's bound. */
function expectReplays(instance: GeneralInstance, result: Result): void {
  expect(isDeepStrictEqual(JSON.parse(JSON.stringify(resultSchema.parse(result))), result)).toBe(true);
  const { violations, notes } = verify(instance, result);
  expect(violations).toEqual([]);
  expect(notes.filter((note) => note.includes("floor"))).toEqual([]);
  expect(result.status === "solved" ? result.agents.B.cost : 0).toBeLessThanOrEqual(instance.bound ?? 0);
}

/** Only without a cost of slack can the time of a job other than the last be free. */
const mayHaveFreeTime = (agent: GeneralAgent | undefined): boolean => agent?.slackCost === 0;

function expectTrueClaims(instance: GeneralInstance, result: Result, optimum: number): void {
  expectReplays(instance, result);
  if (result.status === "solved") expectTrueSchedule(instance, result, optimum);
  else if (result.status === "infeasible") expectTrueInfeasibility(instance, result, optimum);
  else expectNoOptimum(instance, result);
}

function expectNoOptimum({ agents }: GeneralInstance, result: Result): void {
  expect(result).toMatchObject({ status: "invalid", error: { message: expect.stringContaining("minResource") } });
  expect([agents.A, agents.B].some(mayHaveFreeTime)).toBe(true);
}

function expectTrueInfeasibility(
  instance: GeneralInstance,
  { minBound, lowerBound }: InfeasibleResult,
  optimum: number,
): void {
  const leastOfB = costAlone(instance, instance.agents.B!);
  expect(minBound).toBeGreaterThanOrEqual(leastOfB * (1 - ROUNDING));
  expect(lowerBound ?? 0).toBeLessThanOrEqual(leastOfB * (1 + ROUNDING));
  expect(lowerBound === undefined && optimum < Infinity, "a false proof").toBe(false);
}

function expectTrueSchedule(instance: GeneralInstance, result: SolvedResult, optimum: number): void {
  const { B } = instance.agents;
  expect(result.minBound).toBeGreaterThanOrEqual(B ? costAlone(instance, B) * (1 - ROUNDING) : 0);
  expect(result.cost).toBeGreaterThanOrEqual(optimum * (1 - ROUNDING));
  expect(result.lowerBound ?? (result.optimality === "bounded" ? NaN : 0)).toBeLessThanOrEqual(
    optimum * (1 + ROUNDING),
  );
  if (result.optimality === "bounded") return;
  const claimsMore = result.optimality === "global" && B && !instance.interleave;
  const least = claimsMore ? generalBruteForce({ ...instance, interleave: true }) : optimum;
  expect(result.cost).toBeLessThanOrEqual(least * (1 + 1e-6 + ROUNDING));
}

const factorial = (count: number): number => (count > 1 ? count * factorial(count - 1) : 1);

describe("the brute force", () => {
  const small = readCases("family").filter(({ instance }) => {
    const [ofA, ofB = 0] = Object.values(instance.agents).map(({ workload }) => workload.length);
    return ofA < 6 && (instance.interleave ? factorial(ofA + ofB) : factorial(ofA) * factorial(ofB)) <= 144;
  });

  it("agrees with the small stored cases", () => {
    expect(small.length).toBeGreaterThan(50);
    for (const { instance, expect: known } of small) {
      const optimum = generalBruteForce(instance);
      expect(optimum < Infinity).toBe(known.status === "solved");
      expectClose(optimum < Infinity ? optimum : costAlone(instance, instance.agents.B), known.cost ?? known.minBound);
    }
  });
});

describe("the wider model", () => {
  it("proves the brute force's optimum, and claims nothing false at any effort", () => {
    const seen = new Set<string>();
    const holds = (instance: GeneralInstance): void => {
      const optimum = generalBruteForce(instance);
      const result = solve(instance);
      expectTrueClaims(instance, result, optimum);
      seen.add(result.status === "solved" ? result.optimality : result.status);
      expect(result).not.toMatchObject({ optimality: "bounded" });
      expect(result).not.toMatchObject({ status: "infeasible", lowerBound: expect.any(Number) });
      for (const effort of [1e-9, 3e-4]) {
        const hurried = solve({ ...instance, effort });
        if (!isDeepStrictEqual(hurried, result)) expectTrueClaims({ ...instance, effort }, hurried, optimum);
      }
    };
    fc.assert(fc.property(generalInstances({ alone: 5, each: 3 }), holds), runs(150));
    expect([...seen]).toEqual(expect.arrayContaining(["global", "blocks", "infeasible"]));
  });

  it.each([0, 1])("counts the price of the last job's floor where only maximums limit the resource (%i)", (row) => {
    const resourcePrice = row === 0 ? [0.001, 3e4] : [3e4, 0.001];
    const rates = { earlinessCost: 5, tardinessCost: 1, slackCost: 7 };
    const A = { ...rates, budget: 11, maxResource: 5, resourcePrice, workload: [0.4, 0.7] };
    const instance = { kappa: 3.5, deteriorationRate: 0, agents: { A } };
    expectTrueClaims(instance, solve(instance), generalBruteForce(instance));
  });

  it.each<[string, (agent: GeneralAgent, instance: Instance) => Partial<GeneralAgent>]>([
    ["a fixed time of 0", () => ({ fixedTime: 0 })],
    [
      "equal rates",
      ({ workload }, { deteriorationRate }) => ({ deteriorationRate: workload.map(() => deteriorationRate) }),
    ],
    ["the default objective, by name", () => ({ objective: "slackMax" })],
    [
      "no prices and idle limits",
      ({ workload, budget }) => ({ resourcePrice: 0, minResource: workload.map(() => null), maxResource: budget }),
    ],
  ])("gives the paper's cost with %s", (_, neutral) => {
    const holds = (given: Instance, interleave: boolean): void => {
      const paper = { ...given, interleave };
      const wider = mapAgents(paper, (agent) => ({ ...agent, ...neutral(agent, paper) }) as typeof agent);
      expect(isPaperInstance(wider)).toBe(false);
      const [expected, result] = [solve(paper), solve(wider)];
      expect(result.status).toBe(expected.status);
      if ("minBound" in result && "minBound" in expected) expectClose(result.minBound, expected.minBound, 1e-6);
      if ("cost" in result && "cost" in expected) expectClose(result.cost, expected.cost, 2e-6);
    };
    fc.assert(fc.property(instances(4), fc.boolean(), holds), runs(60));
  });

  it("gives a schedule that replays, or a reason, with steep rates and huge prices", () => {
    const statuses: string[] = [];
    const holds = (given: GeneralInstance): void => {
      const instance = { ...given, effort: 0.01 };
      const result = solve(instance);
      statuses.push(result.status);
      expectReplays(instance, result);
      if (result.status === "invalid" && result.error.code !== "out_of_range") expectNoOptimum(instance, result);
    };
    fc.assert(fc.property(generalInstances({ alone: 6, each: 3 }, HARSH), holds), runs(150));
    expect(statuses.filter((status) => status === "solved").length).toBeGreaterThan(statuses.length / 3);
  });
});
