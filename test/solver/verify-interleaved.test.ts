import { describe, expect, it } from "vitest";
import type { Instance } from "../../src/model/instance.js";
import { verify } from "../../src/solver/verify/verify.js";
import { example, expectClose, solved } from "./support.js";

const plain = example(1, { clock: "machine" });
const instance = { ...plain, interleave: true };
const result = solved(instance);
const blocks = solved(plain);
const faultsOf = (of: Instance, schedule: object) =>
  verify(of, schedule).violations.map(({ code, path }) => `${code} ${path}`);

describe("another tool's interleaved schedule", () => {
  const terms = { budget: 2, earlinessCost: 1, tardinessCost: 1, slackCost: 2 };
  const agents = { A: { ...terms, workload: [1, 3] }, B: { ...terms, workload: [2, 4] } };
  const jobs = [1, 2].map((job) => ({ job, resource: 1 }));
  const schedule = { pattern: "ABAB", agents: { A: { jobs }, B: { jobs } } };

  // The basic times are 1, 2, 3 and 4, and each agent pays the start of its last job.
  it.each([
    ["machine", { cost: 4, costB: 11, makespan: 26 }],
    ["agent", { cost: 3, costB: 7, makespan: 13 }],
  ] as const)("replays from its pattern and resources alone on the %s clock", (clock, figures) => {
    expect(verify({ kappa: 1, deteriorationRate: 1, bound: 11, clock, agents }, schedule)).toMatchObject({
      valid: true,
      ...figures,
    });
  });

  it("is held to B's bound", () => {
    expect(faultsOf({ kappa: 1, deteriorationRate: 1, bound: 10, clock: "machine", agents }, schedule)).toEqual([
      "over_bound agents.B",
    ]);
  });
});

describe("an interleaved result", () => {
  it.each([
    ["a pattern with a job too few", { pattern: result.pattern!.slice(1) }, "malformed pattern"],
    ["a pattern of other letters", { pattern: "abc" }, "malformed pattern"],
    ["the other order", { order: "AB" }, "misreported order"],
    ["a lower bound above its cost", { lowerBound: result.cost * 1.001 }, "misreported lowerBound"],
    ["a claim that its bound does not bear out", { lowerBound: result.cost * 0.99 }, "misreported optimality"],
    ["another cost of blocks", { blocksCost: 1e6 }, "misreported blocksCost"],
  ])("is not valid with %s", (_, changes, fault) => {
    expect(faultsOf(instance, { ...result, ...changes })).toEqual([fault]);
  });

  it("is not valid with another pattern than its times have", () => {
    expect(faultsOf(instance, { ...result, pattern: `BA${result.pattern!.slice(2)}` })).toContain("misreported cost");
  });

  it("is judged against all schedules even if the instance does not ask", () => {
    expect(verify(plain, result)).toMatchObject({ valid: true, gap: 0, lowerBound: result.lowerBound, notes: [] });
  });

  it("says so when its own search cannot confirm the bound", () => {
    const { valid, notes } = verify({ ...instance, effort: 1e-9 }, result);
    expect([valid, notes]).toEqual([true, [expect.stringContaining("not confirmed")]]);
  });
});

it("blocks may be called the best blocks, but neither optimal nor a bound for all schedules", () => {
  const { valid, gap } = verify(instance, blocks);
  expect(valid).toBe(true);
  expectClose(gap, 750_170.138 / 223_541.245 - 1, 1e-7);
  expect(faultsOf(instance, { ...blocks, optimality: "global" })).toEqual(["misreported optimality"]);
  expect(faultsOf(plain, { ...blocks, optimality: "bounded", lowerBound: 3e5 })).toEqual(["misreported lowerBound"]);
});
