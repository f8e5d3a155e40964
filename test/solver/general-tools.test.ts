// The frontier, the generator and the estimate of work, beyond the paper's model.
import { describe, expect, it } from "vitest";
import { OBJECTIVES } from "../../src/model/choices.js";
import { type AgentOutline, estimateSearchMs } from "../../src/model/effort.js";
import type { GeneralInstance } from "../../src/model/instance.js";
import { frontier, frontierSchema, type SolvedFrontier } from "../../src/solver/frontier.js";
import { generateInstances, type GenerateOptions, type ModelOptions } from "../../src/solver/generate.js";
import { solve } from "../../src/solver/solve.js";
import { costAlone } from "./general-brute-force.js";
import { expectClose, solved } from "./support.js";

const OPTIONS: GenerateOptions = { count: 1, jobs: 3, seed: 4, family: "learning-noisy" };
const ALL = { fixedTimes: true, limits: true, prices: true, ownRates: true };
const generated = (model: ModelOptions, options: Partial<GenerateOptions> = {}): GeneralInstance[] => [
  ...generateInstances({ ...OPTIONS, ...options }, model),
];

describe("the frontier", () => {
  it.each([false, true])("gives what solve gives at every point, with interleave %s", (interleave) => {
    const instance = { ...generated({ ...ALL, objective: "commonSum", objectiveB: "slackMax" })[0], interleave };
    const curve = frontier(instance, { points: 6 }) as SolvedFrontier;
    expect(frontierSchema.parse(JSON.parse(JSON.stringify(curve)))).toStrictEqual(curve);
    const { minBound, maxBound, points, blocks } = curve;
    expectClose(minBound, costAlone(instance, instance.agents.B!), 1e-6);
    expect([points.length, points[0].bound, points[5].bound]).toEqual([6, minBound, maxBound]);
    expectClose(points[5].cost, costAlone(instance, instance.agents.A), 1e-6);
    expect(blocks?.points.length).toBe(interleave ? 6 : undefined);
    for (const { bound, costB, ...figures } of points) {
      expect(solved({ ...instance, bound })).toMatchObject({ ...figures, agents: { B: { cost: costB } } });
    }
  });

  it.each([undefined, 0])("says that it needs two agents, with a bound of %s", (bound) => {
    expect(frontier({ ...generated({ agents: 1 })[0], bound })).toMatchObject({
      status: "invalid",
      error: { path: "agents.B", message: expect.stringContaining("needs two agents") },
    });
  });

  it("does not take a misspelt B for one agent", () => {
    const [{ agents, ...settings }] = generated({});
    expect(frontier({ ...settings, agents: { A: agents.A, b: agents.B } } as never)).toMatchObject({
      error: { code: "unknown_field", message: expect.stringContaining('did you mean "B"') },
    });
  });

  it("passes on the solver's refusal", () => {
    const [{ agents, ...settings }] = generated({ prices: true });
    const instance = { ...settings, agents: { ...agents, A: { ...agents.A, budget: undefined } } };
    expect(frontier(instance)).toMatchObject({
      status: "invalid",
      error: { message: expect.stringContaining("minResource") },
    });
  });
});

describe("the generator", () => {
  it("adds each field to the same instances, with the same values beside any other", () => {
    const paper = [...generateInstances({ ...OPTIONS, count: 2 })];
    const all = generated(ALL, { count: 2 });
    expect(generated({ agents: 2, limits: false, budget: true }, { count: 2 })).toStrictEqual(paper);
    expect(all[1].agents).toMatchObject(paper[1].agents);
    expect(all[1].agents).toMatchObject(generated({ prices: true, agents: 1 }, { count: 2 })[1].agents);
    const added = Object.keys(all[1].agents.B!).filter((field) => !(field in paper[1].agents.B));
    expect(added).toEqual(["fixedTime", "minResource", "maxResource", "resourcePrice", "deteriorationRate"]);
  });

  it.each(OBJECTIVES)("gives instances that solve under %s", (objective) => {
    for (const instance of [
      ...generated({ ...ALL, objective, budget: false, agents: 1 }),
      ...generated({ ...ALL, objective }, { tightness: [1] }),
    ]) {
      expect(solve(instance)).toMatchObject({ status: "solved", agents: { A: { objective } } });
    }
  });

  it("gives plain lists with own rates, which are sorted at sizes that no search takes", () => {
    const [instance] = generated({ ownRates: true }, { family: "plain-list", jobs: 3000, tightness: [0.5] });
    expect(instance.agents.A.deteriorationRate).toHaveLength(3000);
    expect(solved(instance).optimality).toBe("global");
  });

  it("leaves A free at a tightness of 0", () => {
    const [instance] = generated({ limits: true, objective: "makespan" }, { tightness: [0] });
    expectClose(solved(instance).cost, costAlone(instance, instance.agents.A), 1e-6);
  });

  it.each<[ModelOptions, string]>([
    [{ budget: false }, "need prices or limits"],
    [{ budget: false, prices: true }, "a slack objective needs limits"],
    [{ agents: 1, objectiveB: "makespan" }, "there is no B"],
    [{ agents: 3 as 2 }, "agents must be 1 or 2"],
    [{ objective: "least" as "makespan" }, "objective must be one of"],
  ])("refuses %j", (model, message) => {
    expect(() => generated(model)).toThrow(message);
  });
});

it.each<[ModelOptions, boolean]>([
  [{ agents: 1, objective: "commonSum" }, false],
  [{ agents: 1, objective: "commonSum", limits: true, prices: true, budget: false }, false],
  [{ objective: "makespan" }, false],
  [{ agents: 1, limits: true }, true],
  [{ agents: 1, ownRates: true }, true],
  [{ objective: "slackSum", fixedTimes: true }, true],
])("the estimate of work knows whether %j is a search", (model, isSearch) => {
  const [instance] = generated(model, { jobs: 5, tightness: model.agents === 1 ? [] : [0.5] });
  const agents = Object.values(instance.agents).map(({ objective }): AgentOutline => ({
    jobs: 5,
    hasMatrix: true,
    objective,
    hasFixedTime: model.fixedTimes,
    hasLimits: model.limits,
    hasPrice: model.prices,
    hasOwnRates: model.ownRates,
    lacksBudget: model.budget === false,
  }));
  expect([estimateSearchMs({ agents }) > 0, "lowerBound" in solved(instance)]).toEqual([isSearch, isSearch]);
});
