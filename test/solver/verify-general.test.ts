import { describe, expect, it } from "vitest";
import type { GeneralAgent, GeneralInstance } from "../../src/model/instance.js";
import { verify } from "../../src/solver/verify/verify.js";
import { expectClose, solved } from "./support.js";

const faultsOf = (instance: GeneralInstance, schedule: object): string[] =>
  verify(instance, schedule).violations.map(({ code, path }) => `${code} ${path}`);

const jobsWith = (...resources: number[]) => ({ jobs: resources.map((resource, at) => ({ job: at + 1, resource })) });

// With the resources 2, 2 and 3, the times are 1 + 1 = 2, then 2 + 0.5 · 2 = 3, then 2 + 2 + 1 · 5 = 9. So the jobs
// start at 0, 2 and 5 and end at 2, 5 and 14. Their resource costs 2 + 6 = 8.
const A: GeneralAgent = {
  budget: 7,
  earlinessCost: 1,
  tardinessCost: 3,
  slackCost: 1,
  workload: [2, 4, 6],
  jobNames: ["cut", "fire", "glaze"],
  fixedTime: [1, null, 2],
  deteriorationRate: [9, 0.5, 1],
  resourcePrice: [1, null, 2],
  minResource: 1,
  maxResource: [3, null, 4],
};
const alone = (changes: Partial<GeneralAgent> = {}): GeneralInstance => ({
  kappa: 1,
  agents: { A: { ...A, ...changes } },
});
const byHand = (claims: object = {}) => ({ agents: { A: { ...jobsWith(2, 2, 3), ...claims } } });
const NO_COSTS = { dueDates: 0, earliness: 0, tardiness: 0, time: 0, resource: 8 };

describe("a schedule worked out by hand", () => {
  it.each([
    ["slackMax", 3.75, { dueDates: 3.75, tardiness: 3.75 }, [5.75, 6.75, 12.75]],
    ["commonMax", 11, { dueDates: 11, earliness: 9 }, [11, 11, 11]],
    ["slackSum", 2, { dueDates: 6, earliness: 2, tardiness: 9 }, [4, 5, 11]],
    ["commonSum", 5, { dueDates: 15, earliness: 3, tardiness: 27 }, [5, 5, 5]],
    ["makespan", 0, { time: 14 }, [2, 5, 14]],
    ["totalCompletion", 0, { time: 21 }, [2, 5, 14]],
  ] as const)("replays under %s", (objective, slack, parts, dueDates) => {
    const instance = alone({ objective });
    const costs = { ...NO_COSTS, ...parts };
    const cost = Object.values(costs).reduce((sum: number, part) => sum + part, 0);
    expect(verify(instance, byHand())).toMatchObject({ valid: true, cost, makespan: 14 });
    const jobs = jobsWith(2, 2, 3).jobs.map((job, at) => {
      const lateness = [2, 5, 14][at] - dueDates[at];
      return { ...job, dueDate: dueDates[at], earliness: Math.max(0, -lateness), tardiness: Math.max(0, lateness) };
    });
    expect(faultsOf(instance, byHand({ objective, slack, cost, costs, jobs }))).toEqual([]);
    const shifted = { ...costs, resource: 7, time: costs.time + 1 };
    expect(faultsOf(instance, byHand({ costs: shifted }))).toEqual([
      "misreported agents.A.costs.time",
      "misreported agents.A.costs.resource",
    ]);
  });

  it("is charged for its own q, and for only its worst job", () => {
    expect(verify(alone({ objective: "commonSum" }), byHand({ slack: 3 })).cost).toBe(8 + 9 + 1 + 39);
    const costs = { ...NO_COSTS, dueDates: 1, tardiness: 12 };
    expect(faultsOf(alone(), byHand({ slack: 1, costs }))).toEqual([]);
    expect(faultsOf(alone(), byHand({ slack: 1, costs: { ...costs, earliness: 1 } }))).toEqual([
      "misreported agents.A.costs.earliness",
    ]);
    expect(faultsOf(alone({ objective: "makespan" }), byHand({ slack: 1 }))).toEqual(["misreported agents.A.slack"]);
  });

  it.each([
    // B's one job takes 1 + 0.5 · age, between A's first and second.
    ["agent", { cost: 8 + 2 + 6 + 15, costB: 3 }],
    ["machine", { cost: 8 + 2 + 8 + 20, costB: 4 }],
  ] as const)("replays beside a second agent on the %s clock", (clock, figures) => {
    const B: GeneralAgent = { objective: "makespan", workload: [1], maxResource: 1, deteriorationRate: 0.5 };
    const instance: GeneralInstance = {
      kappa: 1,
      clock,
      bound: 4,
      agents: { A: { ...A, objective: "totalCompletion" }, B },
    };
    const schedule = { pattern: "ABAA", agents: { A: jobsWith(2, 2, 3), B: jobsWith(1) } };
    expect(verify(instance, schedule)).toMatchObject({ valid: true, ...figures });
    expect(faultsOf({ ...instance, bound: 2.9 }, schedule)).toEqual(["over_bound agents.B"]);
  });
});

it("names each job that breaks a limit", () => {
  expect(verify(alone(), { agents: { A: jobsWith(0.5, 2, 4.5) } }).violations).toEqual([
    {
      code: "below_min_resource",
      path: "agents.A.jobs[0].resource",
      message: `A's job 1 ("cut") gets 0.5, but its minResource is 1`,
    },
    {
      code: "above_max_resource",
      path: "agents.A.jobs[2].resource",
      message: `A's job 3 ("glaze") gets 4.5, but its maxResource is 4`,
    },
  ]);
});

it("holds resources to a budget only if there is one", () => {
  const lavish = { agents: { A: jobsWith(3, 50, 4) } };
  expect(faultsOf(alone({ resourcePrice: 1 }), lavish)).toEqual(["over_budget agents.A.jobs"]);
  expect(faultsOf(alone({ resourcePrice: 1, budget: undefined }), lavish)).toEqual([]);
});

it("knows of no B where there is one agent", () => {
  const result = solved(alone());
  const withB = (B: object) => ({ ...result, agents: { ...result.agents, B } });
  expect(verify(alone(), result)).not.toHaveProperty("costB");
  expect(faultsOf(alone(), withB(jobsWith(1)))).toEqual(["unknown_job agents.B.jobs[0].job"]);
  expect(faultsOf(alone(), withB({ cost: 1, jobs: [] }))).toEqual(["misreported agents.B.cost"]);
  expect(faultsOf(alone(), { ...result, order: "BA" })).toEqual(["misreported order"]);
  expect(faultsOf(alone(), { status: "infeasible" })).toEqual(["wrongly_infeasible status"]);
});

describe("the last job's floor", () => {
  const starved = { agents: { A: jobsWith(3, 3.9, 0.1) } };
  const noMinimum = { minResource: [1, 1, null] };

  it("gives a note by default, and is a violation if the instance asks for it", () => {
    expect(verify(alone(noMinimum), starved)).toMatchObject({
      valid: true,
      notes: expect.arrayContaining([expect.stringContaining("A's last job gets 0.02 of what")]),
    });
    expect(faultsOf({ ...alone(noMinimum), minLastShare: 0.03 }, starved)).toEqual([
      "below_min_last_share agents.A.jobs[2].resource",
    ]);
    expect(faultsOf({ ...alone(noMinimum), minLastShare: 0.02 }, starved)).toEqual([]);
  });

  it.each<[string, GeneralInstance]>([
    ["a minimum takes its place", alone({ minResource: 0.1 })],
    ["a maximum caps it", { ...alone({ ...noMinimum, maxResource: [3, null, 0.1] }), minLastShare: 0.5 }],
    ["the last job's time has a cost", { ...alone({ ...noMinimum, objective: "commonMax" }), minLastShare: 0.5 }],
  ])("is kept where %s", (_, instance) => {
    expect(verify(instance, starved)).toMatchObject({ valid: true, notes: [] });
  });
});

describe("claims about other schedules", () => {
  const agent: GeneralAgent = { ...A, objective: "totalCompletion", deteriorationRate: 0.1, workload: [1, 3, 20] };
  const loose: GeneralInstance = { kappa: 1, bound: 1e6, agents: { A: agent, B: agent } };
  const free = solved(loose);
  const instance = { ...loose, bound: (free.minBound + free.agents.B.cost) / 2 };
  const blocks = solved(instance);
  const mixed = solved({ ...instance, interleave: true });

  it("may call the best blocks that, but not optimal", () => {
    expect([blocks.optimality, mixed.optimality]).toEqual(["blocks", "global"]);
    expect(verify(instance, blocks)).toMatchObject({ valid: true, gap: 0 });
    const amongAll = verify({ ...instance, interleave: true }, blocks);
    expect(amongAll.violations).toEqual([]);
    expectClose(amongAll.gap, blocks.cost / mixed.cost - 1);
    expect(amongAll.gap).toBeGreaterThan(0.01);
    expect(faultsOf(instance, { ...blocks, optimality: "global" })).toEqual(["misreported optimality"]);
  });

  it.each([
    ["a lower bound above the optimum", { optimality: "bounded", lowerBound: 1.01 * blocks.cost }, "lowerBound"],
    ["a proof that its bound does not bear out", { lowerBound: 0.9 * blocks.cost }, "optimality"],
    ["a least bound that is too low", { minBound: 0.9 * blocks.minBound }, "minBound"],
    ["a least bound that is too high", { minBound: 1.1 * blocks.minBound }, "minBound"],
    ["a cost of blocks that is too low", { ...mixed, blocksCost: 0.9 * blocks.cost }, "blocksCost"],
  ])("refuses %s", (_, changes, path) => {
    expect(faultsOf(instance, { ...blocks, ...changes })).toEqual([`misreported ${path}`]);
  });

  it("refuses a worse schedule that is called the best", () => {
    const bare = { order: "BA", agents: { A: jobsWith(1, 1, 1), B: jobsWith(1, 2, 4) } };
    expect(faultsOf(loose, { ...bare, optimality: "bounded" })).toEqual([]);
    expect(faultsOf(loose, { ...bare, optimality: "blocks" })).toEqual(["misreported optimality"]);
  });

  it("tells infeasibility that is not proved from a false proof", () => {
    const unproved = { status: "infeasible", lowerBound: 0.9 * blocks.minBound };
    expect(faultsOf(instance, { status: "infeasible" })).toEqual(["wrongly_infeasible status"]);
    expect(verify(instance, unproved)).toMatchObject({ valid: true, notes: [expect.stringContaining("exists")] });
    expect(faultsOf(instance, { ...unproved, lowerBound: 1.1 * blocks.minBound })).toEqual(["misreported lowerBound"]);
  });
});
