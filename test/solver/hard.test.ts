// The kinds of input that break assignment solvers, at sizes where the auction takes part.
import { describe, expect, it } from "vitest";
import type { Agent, Instance } from "../../src/model/instance.js";
import { AgentModel } from "../../src/solver/blocks/agent-model.js";
import { sequenceOf } from "../../src/solver/blocks/assignment.js";
import { frontier } from "../../src/solver/frontier.js";
import { verify } from "../../src/solver/verify/verify.js";
import { instanceOf, KINDS } from "./hard-kinds.js";
import { bestOf, leastWeight, weightsOf } from "./reference.js";
import { drawer, expectClose, expectSound, range, solved, sum } from "./support.js";

const draw = drawer(12);

/** The solver's sequence for each last job. */
function sequencesOf(instance: Instance, agent: Agent): number[][] {
  const { assignment } = new AgentModel(instance, agent === instance.agents.A ? "A" : "B");
  const endings = range(agent.workload.length).map((position) => ({ position, prefixCost: 0, ownWeight: 0 }));
  return endings.map((ending) => Array.from(sequenceOf(assignment, ending).jobAt));
}

// One size fills the vectors' last step and one does not.
describe.each(KINDS.map((kind) => [kind[0], instanceOf(kind, 203, 64)] as const))("%s", (_, instance) => {
  it.each(["A", "B"] as const)("has the best sequence for every last job of %s", (name) => {
    const agent = instance.agents[name];
    const weights = weightsOf(instance, agent).map((row) => row.map((weight) => Math.min(weight, 1e300)));
    const sequences = sequencesOf(instance, agent);
    const last = weights.length;
    const totals: number[] = [];
    for (const jobs of sequences) {
      expect(new Set(jobs).size).toBe(last + 1);
      totals[jobs[last]] = sum(weights.map((row, position) => row[jobs[position]]));
    }
    const best = sequences[last];
    expectClose(totals[best[last]], leastWeight(weights), 1e-13);
    for (const job of [0, 3, last]) expectClose(totals[job], leastWeight(weights, job), 1e-13);

    // With the optimum right, every other total is right if no job gains by letting another stand in for it.
    const leastTotals = weights.map((row, position) => {
      const viaStandIn = Math.min(...row.map((weight, standIn) => totals[standIn] + weight));
      return viaStandIn / (totals[best[position]] + row[best[position]]);
    });
    expect(Math.min(...leastTotals)).toBeGreaterThan(1 - 1e-13);
  });

  it.each([undefined, 1e-4])("costs the best of those sequences, with minLastShare %s", (minLastShare) => {
    const curve = frontier({ ...instance, minLastShare }, { points: 2 });
    if (curve.status !== "solved") throw new Error(curve.error.message);
    const sequences = new Map(Object.values(instance.agents).map((agent) => [agent, sequencesOf(instance, agent)]));
    for (const bound of [curve.minBound * 1.0001, (curve.switches[0] ?? curve.maxBound) * 1.001]) {
      const bounded = { ...instance, minLastShare, bound };
      const result = solved(bounded);
      expectSound(bounded, result);
      expectClose(result.cost, bestOf(bounded, (agent) => sequences.get(agent) ?? []).cost);
    }
  });
});

it("raises workloads of every magnitude to within a few units in the last place", () => {
  for (const kappa of [1e-9, 0.05, 0.7, 1, 2, 9]) {
    const diagonal = range(150).map(() => 10 ** draw(-307, 290));
    const workload = diagonal.map((size, job) => diagonal.map((_, at) => (at === job ? size : 1.7e308)));
    const agent = { budget: 1, earlinessCost: 1, tardinessCost: 1, slackCost: 1, workload };
    const instance = { kappa, deteriorationRate: 0, bound: 0, agents: { A: agent, B: agent } };
    const { jobAt, weight } = new AgentModel(instance, "A").assignment;
    for (const at of range(149)) expectClose(weight[at], workload[jobAt[at]][at] ** (kappa / (kappa + 1)), 1e-15);
  }
});

it("orders the light positions rightly although they vanish in the total's rounding", () => {
  const jobs = 200;
  const workload = range(jobs).map(() => range(jobs).map(() => draw(1, 100)));
  const agent = { budget: 1e4, earlinessCost: 1, tardinessCost: 1, slackCost: 1, workload };
  // Each position outweighs the next by half again, so the last hundred add less than 1e-17 to the total.
  const instance: Instance = { kappa: 2, deteriorationRate: 2.5, bound: 1e300, agents: { A: agent, B: agent } };
  const sequence = solved({ ...instance, method: "published" }).agents.A.jobs.map(({ job }) => job - 1);
  const tail = weightsOf(instance, agent)
    .slice(-20)
    .map((row) => sequence.slice(-21).map((job) => row[job]));
  expectClose(sum(tail.map((row, at) => row[at])), leastWeight(tail), 1e-12);
});

it.each([
  ["equal jobs", () => 3, () => 1],
  ["jobs that are all candidates for the last position", () => draw(1, 100), (at: number) => (at === 99_999 ? 1e6 : 1)],
])("solves a list of 100,000 %s", (_, size, factor) => {
  const lists = { workload: range(100_000).map(size), positionFactors: range(100_000).map(factor) };
  const A = { budget: 1e6, earlinessCost: 2, tardinessCost: 3, slackCost: 1, ...lists };
  const B = { ...A, workload: [1, 2], positionFactors: undefined };
  const instance = { kappa: 2, deteriorationRate: 1e-5, minLastShare: 1e-9, bound: 1e8, agents: { A, B } };
  const result = solved(instance);
  expect(verify(instance, result)).toMatchObject({ violations: [], gap: 0 });
  // Summed in groups, because a plain sum of this many would be the larger error.
  const resources = result.agents.A.jobs.map(({ resource }) => resource);
  expectClose(sum(range(400).map((group) => sum(resources.slice(250 * group, 250 * (group + 1))))), 1e6, 1e-13);
});
