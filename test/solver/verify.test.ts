import { describe, expect, it } from "vitest";
import type { Instance } from "../../src/model/instance.js";
import type { SolvedResult } from "../../src/model/result.js";
import { solve } from "../../src/solver/solve.js";
import { verificationSchema } from "../../src/solver/verify/verification.js";
import { verify } from "../../src/solver/verify/verify.js";
import { example, expectClose, mapAgents, range, solved } from "./support.js";

/** Only what a schedule must have. */
function bare({ order, agents }: SolvedResult) {
  const [A, B] = [agents.A, agents.B].map(({ jobs }) => ({
    jobs: jobs.map(({ job, resource }) => ({ job, resource })),
  }));
  return { order, agents: { A, B } };
}

function faultsOf(instance: Instance, schedule: unknown): string[] {
  const verification = verificationSchema.parse(verify(instance, schedule));
  expect(verification.valid).toBe(verification.violations.length === 0);
  return verification.violations.map(({ code, path }) => `${code} ${path}`.trim());
}

function changed<T>(value: T, change: (copy: T) => unknown): T {
  const copy = structuredClone(value);
  change(copy);
  return copy;
}

const instance = example(1);
const result = solved(instance);
const minimal = bare(result);

describe("a schedule worked out by hand", () => {
  const A = { budget: 3, earlinessCost: 1, tardinessCost: 3, slackCost: 2, workload: [2, 4] };
  const B = { budget: 2, earlinessCost: 1, tardinessCost: 2, slackCost: 5, workload: [3, 1] };
  const small: Instance = { kappa: 2, deteriorationRate: 0.5, bound: 100, agents: { A, B } };
  const job = (row: number, resource: number) => ({ job: row, resource });
  const agents = { A: { jobs: [job(1, 1), job(2, 2)] }, B: { jobs: [job(2, 1), job(1, 1)] } };

  it("is replayed on the agent clock", () => {
    // A takes 4 and 4 + 2; its slack of 3 costs 2·3 + 3. B takes 1 and 9 + 0.5, and its last job starts 11 late.
    expect(verify(small, { order: "AB", agents })).toMatchObject({ valid: true, cost: 9, costB: 22, makespan: 20.5 });
  });

  it("is replayed on the machine clock", () => {
    // B takes 1 + 5 and 9 + 8.
    expect(verify({ ...small, clock: "machine" }, { order: "AB", agents })).toMatchObject({ costB: 32, makespan: 33 });
  });

  it("is charged for its own slack, if it gives one", () => {
    const costs = [0, 1, 10].map((slack) =>
      verify(small, { order: "AB", agents: { ...agents, A: { ...agents.A, slack } } }),
    );
    expect(costs.map(({ valid, cost }) => [valid, cost])).toEqual([12, 11, 30].map((cost) => [true, cost]));
  });
});

it("needs only order, sequences and resources", () => {
  expect(verify(instance, minimal)).toMatchObject({ valid: true, notes: [], optimum: result.cost, gap: 0 });
  expect(faultsOf(instance, { ...minimal, cost: null, tool: "another" })).toEqual([]);
});

it("gives the published method's gap to the optimum", () => {
  const { valid, gap } = verify(instance, solve({ ...instance, method: "published" }));
  expect(valid).toBe(true);
  expectClose(gap, 1290.7393875971643 / 555.9676068592909 - 1);
});

it.each<[string[], (schedule: typeof minimal) => unknown]>([
  [["missing_job agents.A.jobs"], ({ agents }) => agents.A.jobs.pop()],
  [["duplicate_job agents.B.jobs[6].job"], ({ agents }) => agents.B.jobs.push(agents.B.jobs[0])],
  [["unknown_job agents.A.jobs[0].job", "missing_job agents.A.jobs"], ({ agents }) => (agents.A.jobs[0].job = 0)],
  [["over_budget agents.A.jobs"], ({ agents }) => (agents.A.jobs[0].resource += 1e-5)],
  [["over_bound agents.B"], ({ agents }) => (agents.B.jobs[0].resource /= 2)],
  [["out_of_range agents.A"], ({ agents }) => (agents.A.jobs[0].resource = 1e-200)],
  [["malformed agents.A.jobs[2].resource"], ({ agents }) => (agents.A.jobs[2].resource = 0)],
  [["malformed agents.A.jobs[2].job"], ({ agents }) => (agents.A.jobs[2].job = 1.5)],
  [["malformed agents.B.jobs"], ({ agents }) => (agents.B.jobs.length = 2 ** 31)],
  [["malformed order"], (schedule) => Object.assign(schedule, { order: "ABA" })],
])("names %j", (faults, change) => {
  expect(faultsOf(instance, changed(minimal, change))).toEqual(faults);
});

it.each([
  "cost",
  "makespan",
  "minBound",
  "agents.A.cost",
  "agents.B.publishedCost",
  "agents.A.jobs[0].earliness",
  ...["start", "processingTime", "completion", "dueDate", "tardiness"].map((field) => `agents.B.jobs[5].${field}`),
])("notices %s being off by a millionth", (path) => {
  const keys = path.split(/[.[\]]+/);
  const schedule = changed(solved({ ...instance, method: "published" }), (copy) => {
    const holder = keys.slice(0, -1).reduce((value, key) => Reflect.get(value, key) as object, copy as object);
    (holder as Record<string, number>)[keys[keys.length - 1]] *= 1 + 1e-6;
  });
  expect(faultsOf(instance, schedule)).toEqual([`misreported ${path}`]);
  expect(verify(instance, schedule, { tolerance: 1e-5 }).valid).toBe(true);
});

it("checks names, ids, settings and claims of optimality", () => {
  const named = mapAgents({ ...instance, id: 1 }, (agent) => ({ ...agent, jobNames: agent.workload.map(String) }));
  const renamed = changed(solved(named), ({ agents }) => (agents.A.jobs[0].name = "other"));
  expect(faultsOf(named, renamed)).toEqual(["misreported agents.A.jobs[0].name"]);
  expect(faultsOf(named, { ...minimal, id: 2 })).toEqual(["wrong_instance id"]);
  expect(faultsOf({ ...instance, clock: "agent" }, { ...minimal, clock: "machine" })).toEqual(["wrong_instance clock"]);
  expect(faultsOf(instance, solve({ ...instance, clock: "machine" }))).toEqual([]);
  expect(faultsOf(instance, { ...minimal, order: "BA", optimality: "global" })).toEqual(["misreported optimality"]);
});

describe("a schedule that starves its last job", () => {
  const loose = { ...instance, bound: 1e6 };
  const starved = bare(solved({ ...loose, minLastShare: 0.001 }));

  it("is valid by default, with a negative gap and the reason", () => {
    const { valid, gap, notes } = verify(loose, starved);
    expect(valid).toBe(true);
    expect(gap).toBeLessThan(-0.05);
    expect(notes[0]).toMatch(/^A's last job gets 0\.00\d+ of the budget, which is less than the share that ends/);
  });

  it("violates a minLastShare that the instance sets", () => {
    const paths = ["agents.A.jobs[6].resource", "agents.B.jobs[5].resource"];
    expect(faultsOf({ ...loose, minLastShare: 0.01 }, starved)).toEqual(
      paths.map((at) => `below_min_last_share ${at}`),
    );
  });

  it("may be feasible where the exact method is not", () => {
    const tight = { ...instance, bound: 310 };
    const verification = verify(tight, bare(solved({ ...tight, minLastShare: 0.001 })));
    expect([verification.valid, verification.optimum, verification.gap]).toEqual([true, undefined, undefined]);
    expect(verification.notes[0]).toContain("The exact method finds no schedule");
  });
});

it("judges a claim of infeasibility by the method that it names", () => {
  const tight = { ...instance, bound: 500 };
  expect(faultsOf(tight, { status: "infeasible" })).toEqual(["wrongly_infeasible status"]);
  expect(faultsOf(tight, { status: "infeasible", method: "published" })).toEqual([]);
  expect(faultsOf({ ...instance, bound: 1 }, { status: "infeasible", minBound: 2 })).toEqual(["misreported minBound"]);
});

it("reports what cannot be replayed, without throwing", () => {
  expect(faultsOf(instance, null)).toEqual(["malformed"]);
  expect(faultsOf(instance, { status: "failed" })).toEqual(["no_schedule status"]);
  expect(faultsOf(instance, { status: "invalid" })).toEqual(["no_schedule status"]);
  expect(faultsOf({ ...instance, kappa: 0 }, minimal)).toEqual(["invalid_instance"]);
  expect(() => verify(instance, minimal, { tolerance: NaN })).toThrow("tolerance must be");
});

it("lists a hundred violations and counts the rest", () => {
  const schedule = changed(minimal, ({ agents }) => agents.A.jobs.push(...range(130).map(() => agents.A.jobs[0])));
  const { violations, notes } = verify(instance, schedule);
  expect([violations.length, notes]).toEqual([100, ["30 more violations are not listed."]]);
});
