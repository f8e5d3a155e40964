// The kinds of input that break assignment solvers, at sizes where the auction takes part.
import { describe, expect, it } from "vitest";
import type { Agent, Instance } from "../../src/model/instance.js";
import { AgentModel } from "../../src/solver/blocks/agent-model.js";
import { sequenceOf } from "../../src/solver/blocks/assignment.js";
import { frontier } from "../../src/solver/frontier.js";
import { verify } from "../../src/solver/verify/verify.js";
import { bestOf, leastWeight, weightsOf } from "./reference.js";
import { drawer, expectClose, expectSound, range, solved, sum } from "./support.js";

const draw = drawer(11);
const sizes = range(300).map(() => draw(1, 100));
const factors = range(300).map(() => draw(0.5, 2));
const learning = (job: number, position: number): number => sizes[job] * (position + 1) ** -0.2 * draw(0.9, 1.1);

/** Each even position likes best the one job that the next position can take. */
function bait(job: number, position: number): number {
  if (job === position - (position % 2)) return draw(1, 2);
  return job % 2 === 1 && position % 2 === 0 ? draw(3, 100) : draw(1, 2) * 1e40;
}

type Kind = [name: string, cell: (job: number, position: number, jobs: number) => number, settings?: Partial<Instance>];

const KINDS: Kind[] = [
  ["all equal", () => 7, { deteriorationRate: 0 }],
  ["few values", () => Math.floor(draw(1, 4))],
  ["whole numbers", () => Math.floor(draw(1, 101))],
  ["real numbers", () => draw(1, 100)],
  ["near ties", () => 1 + draw(0, 1e-9), { deteriorationRate: 0 }],
  ["near ties beside plain differences", (job) => Math.ceil(sizes[job] / 30) + draw(0, 1e-8), { deteriorationRate: 0 }],
  ["tiny", () => draw(1, 100) * 1e-120],
  ["huge", () => draw(1, 100) * 1e120],
  ["some positions forbidden by a big number", (job, at) => (draw(0, 1) < 0.3 ? 1e30 : learning(job, at))],
  ["most positions forbidden by a big number", (job, at) => (job !== at && draw(0, 1) < 0.98 ? 1e30 : draw(1, 100))],
  ["forbidden by the biggest number", (job, at) => (draw(0, 1) < 0.3 ? 1.7e308 : learning(job, at)), { kappa: 60 }],
  ["one way through", (job, at) => (job === at || job === at + 1 ? draw(1, 100) : draw(1, 2) * 1e40)],
  ["a bait that makes choosing in turn, and so the guessed prices, huge", bait],
  ["one huge job", (job, at) => learning(job, at) * (job === 3 ? 1e40 : 1)],
  ["one tiny job", (job, at) => learning(job, at) * (job === 3 ? 1e-40 : 1)],
  ["scaled positions", (_, at, jobs) => draw(1, 100) * 10 ** ((12 * at) / jobs)],
  ["scaled jobs", (job, _, jobs) => draw(1, 100) * 10 ** ((40 * job) / jobs)],
  ["every magnitude", () => 10 ** draw(-100, 100)],
  ["the diagonal is least", (job, at) => 1 + Math.abs(job - at)],
  ["rank one", (job, at) => sizes[job] * factors[at]],
  ["rank one with ties", (job) => Math.ceil(sizes[job] / 10), { deteriorationRate: 0 }],
  ["a product of the indices", (job, at) => (job + 1) * (at + 1)],
  ["near rank one", learning],
  ["learning by job", (job, at) => sizes[job] * (at + 1) ** (-0.1 * factors[job] - 0.05)],
  ["steep deterioration", () => draw(1, 100), { deteriorationRate: 2 }],
  ["steep deterioration near rank one", learning, { deteriorationRate: 2 }],
  ["small kappa", learning, { kappa: 0.05 }],
  ["large kappa", learning, { kappa: 9 }],
];

function instanceOf([, cell, settings]: Kind): Instance {
  const agent = (jobs: number): Agent => ({
    budget: 30 * jobs,
    earlinessCost: 5,
    tardinessCost: 7,
    slackCost: 3,
    workload: range(jobs).map((job) => range(jobs).map((position) => cell(job, position, jobs))),
  });
  // One size fills the vectors' last step and one does not.
  return { kappa: 2, deteriorationRate: 0.02, bound: 0, agents: { A: agent(203), B: agent(64) }, ...settings };
}

/** The solver's sequence for each last job. */
function sequencesOf(instance: Instance, agent: Agent): number[][] {
  const { assignment } = new AgentModel(instance, agent === instance.agents.A ? "A" : "B");
  const endings = range(agent.workload.length).map((position) => ({ position, prefixCost: 0, ownWeight: 0 }));
  return endings.map((ending) => Array.from(sequenceOf(assignment, ending).jobAt));
}

describe.each(KINDS.map((kind) => [kind[0], instanceOf(kind)] as const))("%s", (_, instance) => {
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
