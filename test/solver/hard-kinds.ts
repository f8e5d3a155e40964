// The kinds of input that break assignment solvers.
import type { Agent, Instance } from "../../src/model/instance.js";
import { drawer, range } from "./support.js";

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

export const KINDS: Kind[] = [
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

export function instanceOf([, cell, settings]: Kind, ofA: number, ofB: number): Instance {
  const agent = (jobs: number): Agent => ({
    budget: 30 * jobs,
    earlinessCost: 5,
    tardinessCost: 7,
    slackCost: 3,
    workload: range(jobs).map((job) => range(jobs).map((position) => cell(job, position, jobs))),
  });
  return { kappa: 2, deteriorationRate: 0.02, bound: 0, agents: { A: agent(ofA), B: agent(ofB) }, ...settings };
}
