// The wider model where the brute force's random instances do not reach: sizes, exact bounds and extreme numbers.
import { describe, expect, it } from "vitest";
import type { GeneralAgent, GeneralInstance } from "../../src/model/instance.js";
import type { InfeasibleResult } from "../../src/model/result.js";
import { solve } from "../../src/solver/solve.js";
import { verify } from "../../src/solver/verify/verify.js";
import { generalBruteForce } from "./general-brute-force.js";
import { drawer, expectClose, range, solved, sum } from "./support.js";

const RATES = { earlinessCost: 3, tardinessCost: 5, slackCost: 2 };

function drawn(count: number, low: number, high: number, seed = 1): number[] {
  const draw = drawer(seed);
  return range(count).map(() => draw(low, high));
}

const agent = (count: number, fields: Partial<GeneralAgent> = {}): GeneralAgent => ({
  ...RATES,
  budget: 10 * count,
  workload: drawn(count, 1, 30, count),
  ...fields,
});

const alone = (A: GeneralAgent, deteriorationRate = 0): GeneralInstance => ({
  kappa: 2,
  deteriorationRate,
  agents: { A },
});

const both = (A: GeneralAgent, B: GeneralAgent, fields: Partial<GeneralInstance> = {}): GeneralInstance => ({
  kappa: 2,
  deteriorationRate: 0.1,
  clock: "machine",
  bound: Number.MAX_VALUE,
  agents: { A, B },
  ...fields,
});

describe("sizes", () => {
  const searched = (count: number): GeneralAgent => agent(count, { fixedTime: drawn(count, 0, 3) });
  const priced = agent(2001, {
    objective: "makespan",
    budget: undefined,
    resourcePrice: 1,
    fixedTime: drawn(2001, 0, 3),
  });

  it("searches 250 jobs", () => {
    const { cost, lowerBound } = solved({ ...alone(searched(250)), effort: 1e-6 });
    expect(lowerBound).toBeLessThanOrEqual(cost);
  });

  it.each([
    ["A", alone(searched(251)), "has 251 jobs, but this instance needs a search, which takes up to 250"],
    ["B", both(agent(2), searched(251)), "has 251 jobs, but this instance needs a search, which takes up to 250"],
    ["A", alone(priced), "has 2001 jobs, but this instance needs an assignment, which takes up to 2000"],
  ])("refuses too many jobs of %s (%#)", (name, instance, message) => {
    expect(solve(instance)).toMatchObject({
      status: "invalid",
      error: { code: "limit_exceeded", path: `agents.${name}.workload`, message: expect.stringContaining(message) },
    });
  });

  it("refuses large agents only if B's bound calls for a search", () => {
    const instance = both(agent(300, { objective: "commonSum" }), agent(2), { deteriorationRate: 0.001 });
    const { minBound } = solved(instance);
    expect(solve({ ...instance, bound: 2 * minBound })).toMatchObject({ error: { code: "limit_exceeded" } });
  });

  it("needs no search if the minimums use up the budget", () => {
    const jobs = agent(300, { objective: "totalCompletion", budget: 30, minResource: 0.1 });
    const shortestFirst = (jobs.workload as number[])
      .map((size) => (size / 0.1) ** 2)
      .sort((one, other) => one - other);
    expectClose(solved(alone(jobs)).cost, sum(shortestFirst.map((time, at) => (300 - at) * time)));
  });

  it("sorts 100,000 jobs with rates of their own", () => {
    const [workload, rates] = [drawn(100_000, 1, 30), drawn(100_000, 0, 1e-4, 2)];
    const { cost, optimality, lowerBound, agents } = solved(
      alone(agent(100_000, { workload, deteriorationRate: rates })),
    );
    expect([optimality, lowerBound]).toEqual(["global", undefined]);
    const { jobs } = agents.A;
    const weightOf = (job: number): number => workload[job - 1] ** (2 / 3);
    const riseOf = (job: number): number => Math.expm1(Math.log1p(rates[job - 1]) / 3);
    const sequence = jobs.slice(0, -1).map(({ job }) => job);
    const keys = sequence.map((job) => weightOf(job) / riseOf(job));
    expect(keys.findIndex((key, at) => key < keys[at - 1] * (1 - 1e-12))).toBe(-1);
    const total = sequence.reduce((before, job) => before * (1 + riseOf(job)) + weightOf(job), 0);
    const spanRate = (5 * (3 + 2)) / (3 + 5);
    expectClose(cost, (spanRate * total ** 3) / (1e6 - jobs.at(-1)!.resource) ** 2);
  });
});

describe("B's bound", () => {
  const ageing = (seed: number): GeneralAgent =>
    agent(4, {
      objective: "totalCompletion",
      fixedTime: drawn(4, 0, 3, seed),
      deteriorationRate: drawn(4, 0, 0.8, seed + 100),
    });

  it("gives A its best order for a late start when it is exactly the least", () => {
    for (const seed of range(12)) {
      const B = agent(3, {
        objective: "commonSum",
        workload: drawn(3, 10, 40, seed),
        maxResource: drawn(3, 9, 20, seed),
      });
      const instance = both(ageing(seed), B, { effort: 0.002 });
      const { minBound } = solved(instance);
      const above = solved({ ...instance, bound: minBound * (1 + 1e-10), effort: 1 });
      expect(above.optimality).toBe("blocks");
      expectClose(solved({ ...instance, bound: minBound }).cost, above.cost, 1e-4);
    }
  });

  it("is proved at the least for an agent that buys its resource", () => {
    const A = agent(2, { workload: [2, 6], minResource: 1, maxResource: 1, resourcePrice: 0.5 });
    const B = {
      objective: "totalCompletion" as const,
      workload: [50, 35, 20],
      resourcePrice: 2,
      fixedTime: [1, 0.5, 2],
    };
    const instance = both(A, B, { kappa: 1, deteriorationRate: 0 });
    expect(solved({ ...instance, bound: solved(instance).minBound }).optimality).toBe("blocks");
  });

  it("can be B's cost in an earlier result", () => {
    for (const seed of range(20)) {
      const instance = both(ageing(seed), agent(4, { workload: drawn(4, 1, 30, seed) }));
      const { cost, agents } = solved({ ...instance, bound: 1.01 * solved(instance).minBound });
      expectClose(solved({ ...instance, bound: agents.B.cost, effort: 0.002 }).cost, cost, 1e-6);
    }
  });

  it("can be B's cost where A's last job is just at its floor", () => {
    const deteriorationRate = [0.352, 0, 0, 0.418, 0.123];
    const A = agent(5, { earlinessCost: 8, slackCost: 1, workload: [22.8, 24.6, 1.57, 25.8, 11.1], deteriorationRate });
    const B = agent(4, { objective: "makespan", workload: [29.8, 8.06, 2.16, 23.9] });
    const instance = both(A, B, { deteriorationRate: 0.4, bound: 68.26543183345727 });
    const { cost, agents } = solved(instance);
    for (const bound of [agents.B.cost, agents.B.cost * (1 - 1e-13)]) {
      const again = solved({ ...instance, bound });
      expectClose(again.cost, cost);
      expect(again.agents.B.cost).toBeLessThanOrEqual(bound);
    }
  });

  it("is met by a cost that only rounding puts above it", () => {
    const job = (size: number): GeneralAgent => ({ objective: "makespan", budget: 1, workload: [size] });
    const { order, agents } = solved(both(job(0.1), job(0.2), { kappa: 1, deteriorationRate: 0, bound: 0.3 }));
    expect([order, agents.B.cost]).toEqual(["AB", 0.3]);
  });

  it.each([false, true])("can be 0 for a single job, with interleave %s", (interleave) => {
    const instance = both(ageing(3), agent(1), { bound: 0, interleave });
    const result = solved(instance);
    expect(result).toMatchObject({ order: "BA", optimality: interleave ? "global" : "blocks" });
    expectClose(result.cost, generalBruteForce(instance), 1e-6);
    expect(result.lowerBound).toBeLessThanOrEqual(generalBruteForce(instance));
  });

  it("is not called infeasible for certain while B's least cost is unproved", () => {
    const B = agent(30, {
      objective: "commonSum",
      fixedTime: drawn(30, 0, 3),
      deteriorationRate: drawn(30, 0, 0.3, 2),
    });
    const instance = both(agent(1), B, { effort: 1e-9 });
    const { cost, lowerBound = NaN } = solved({ ...alone(B), effort: 1e-9 });
    expect(lowerBound).toBeLessThan(0.999 * cost);
    const open = { ...instance, bound: (lowerBound + cost) / 2 };
    const result = solve(open) as InfeasibleResult;
    expect(result).toMatchObject({ status: "infeasible", minBound: cost, lowerBound });
    expect(result.message).toContain("it is not proved that none exists");
    expect(verify(open, result).violations).toEqual([]);
  });
});

describe("extreme numbers", () => {
  it("gives the paper's cost where A's is 1e190 times B's", () => {
    const paper = both(agent(330), agent(4), { deteriorationRate: 3, minLastShare: 1e-12 });
    paper.bound = 1.01 * solved(paper).minBound;
    const { cost } = solved({ ...paper, agents: { ...paper.agents, A: agent(330, { fixedTime: 0 }) } });
    expect(cost / paper.bound).toBeGreaterThan(1e190);
    expectClose(cost, solved(paper).cost, 1e-6);
  });

  it("gives the paper's cost where the last job's floor takes nearly all, under a high kappa", () => {
    const workload = [9.91, 0.00214];
    const paper = both(agent(2, { workload }), agent(2), { kappa: 40 });
    expectClose(
      solved({ ...paper, agents: { ...paper.agents, A: agent(2, { workload, fixedTime: 0 }) } }).cost,
      solved(paper).cost,
      1e-6,
    );
  });

  it("keeps jobs out of positions in which their time would overflow", () => {
    const withDiagonal = (size: number): GeneralInstance => {
      const workload = range(4).map((row) => drawn(4, 1, 30, row).with(row, size));
      return alone(agent(4, { objective: "commonSum", workload, fixedTime: [1, 0, 2, 3] }), 0.1);
    };
    expectClose(solved(withDiagonal(1e200)).cost, generalBruteForce(withDiagonal(1e4)), 1e-6);
  });
});

describe("identical jobs", () => {
  it("are proved without trying their orders", () => {
    const same = (objective: GeneralAgent["objective"]): GeneralAgent =>
      agent(12, { objective, workload: range(12).map(() => 10), fixedTime: 1, minResource: 5, maxResource: 12 });
    const instance = both(same("slackSum"), same("commonSum"), { effort: 0.02 });
    instance.bound = 1.5 * solved(instance).minBound;
    const result = solved(instance);
    expect(result.optimality).toBe("blocks");
    expect(verify(instance, result).violations).toEqual([]);
  });

  it("lose no optimum among others", () => {
    const twins = agent(3, { objective: "commonSum", workload: [9, 20, 9], deteriorationRate: [0.3, 0.1, 0.3] });
    const instance = both(twins, twins, { interleave: true });
    instance.bound = 2 * solved(instance).minBound;
    expectClose(solved(instance).cost, generalBruteForce(instance), 1e-6);
  });
});

describe("a job whose time costs nothing", () => {
  const named = { jobNames: ["lid", "pot"], minResource: [1, null] };

  it.each<[Partial<GeneralAgent>, string]>([
    [{ budget: undefined, resourcePrice: 1 }, "under slackMax the last job's time costs nothing"],
    [
      { objective: "commonSum", slackCost: 0 },
      "under commonSum, with a slackCost of 0 and no deterioration, the first job's time costs nothing",
    ],
    [{ earlinessCost: 0, slackCost: 0, resourcePrice: 1 }, "with these cost rates its time costs nothing"],
  ])("needs a minimum: %j", (fields, cause) => {
    const path = "agents.A.minResource";
    const message = `${path} must be above 0 for job 2 ("pot"): ${cause}, so it would get no resource and never end`;
    expect(solve(alone(agent(2, { ...named, ...fields })))).toMatchObject({
      error: { code: "invalid_instance", path, message },
    });
    expect(solve(alone(agent(2, { ...named, ...fields, minResource: 1 }))).status).toBe("solved");
  });

  it("needs none if it is the only job, whose floor is the budget", () => {
    expect(solved(alone(agent(1, { slackCost: 0, resourcePrice: 2 }))).cost).toBe(20);
  });
});

it("keeps B's budget when it reorders B's jobs behind A's last", () => {
  const A = { objective: "totalCompletion" as const, budget: 20, workload: [8.19, 11.1] };
  const B = agent(4, {
    objective: "slackSum",
    tardinessCost: 2,
    workload: [1.89, 2.9, 2.93, 2.23],
    minResource: [4.05, 2.93, 3.05, 3.4],
  });
  const instance = both(A, B, {
    kappa: 0.5,
    deteriorationRate: 0.4,
    bound: 40.2189,
    interleave: true,
    minLastShare: 0.6,
  });
  expect(verify(instance, solved(instance)).violations).toEqual([]);
});

describe("multipliers beyond the range of numbers", () => {
  const rates = (earlinessCost, tardinessCost, slackCost) => ({ earlinessCost, tardinessCost, slackCost });
  it.each([
    {
      kappa: 150,
      deteriorationRate: 50,
      bound: 1219501716.087432,
      minLastShare: 0.01,
      agents: {
        A: {
          budget: 13.86,
          ...rates(0, 57.5, 14.8),
          workload: [
            [0.535, 2.28],
            [2.7, 0.166],
          ],
        },
        B: { budget: 2.14, ...rates(0, 2.84, 0.0024), workload: [1.91, 0.286] },
      },
    },
    {
      kappa: 40,
      deteriorationRate: 0.3,
      bound: 1.5223454929462913e236,
      minLastShare: 0.5,
      agents: {
        A: {
          budget: 214,
          ...rates(14.1, 0.528, 0.00257),
          workload: [
            [0.111, 81300000],
            [0.00363, 64600],
          ],
        },
        B: {
          budget: 0.1074,
          ...rates(1.85, 10, 398),
          workload: [
            [1.98, 10.5],
            [33900000, 6.56],
          ],
        },
      },
    },
  ])("claim no more than the paper's solver finds, at a kappa of $kappa", (instance) => {
    const optimum = solved(instance).cost;
    const result = solved({ ...instance, agents: { ...instance.agents, A: { ...instance.agents.A, fixedTime: 0 } } });
    const claimed = result.optimality === "bounded" ? result.lowerBound : result.cost;
    expect(claimed).toBeLessThanOrEqual(optimum * (1 + 1e-6));
  });
});
