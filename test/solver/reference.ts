// A slow, plain solver that shares no code with the real one.
import type { Agent, Instance } from "../../src/model/instance.js";
import { matrixOf, range, sum } from "./support.js";

export function permutations(items: number[]): number[][] {
  if (items.length < 2) return [items];
  return items.flatMap((first) => permutations(items.filter((item) => item !== first)).map((rest) => [first, ...rest]));
}

/** By position, then job, for all positions but the last. */
export function weightsOf({ kappa, deteriorationRate }: Instance, agent: Agent): number[][] {
  const workload = matrixOf(agent);
  return range(workload.length - 1).map((position) => {
    const scale = (1 + deteriorationRate) ** ((workload.length - 2 - position) / (kappa + 1));
    return workload.map((row) => scale * row[position] ** (kappa / (kappa + 1)));
  });
}

/** The Hungarian method, with no warm start. The job `excluded` gets no position. */
export function leastWeight(weights: number[][], excluded = -1): number {
  const jobs = range(weights.length + 1).filter((job) => job !== excluded);
  const price = new Float64Array(weights.length + 1);
  const holder = new Int32Array(weights.length + 1).fill(-1);
  for (let start = 0; start < weights.length; start++) {
    const distance = new Float64Array(price.length).fill(Infinity);
    const previous = new Int32Array(price.length);
    const open = [...jobs];
    const closed: number[] = [];
    let job = -1;
    do {
      const row = weights[job < 0 ? start : holder[job]];
      const base = job < 0 ? 0 : distance[job] - row[job] - price[job];
      let nearest = 0;
      for (let at = 0; at < open.length; at++) {
        const other = open[at];
        if (base + row[other] + price[other] < distance[other]) {
          distance[other] = base + row[other] + price[other];
          previous[other] = job;
        }
        if (distance[other] < distance[open[nearest]]) nearest = at;
      }
      [job] = open.splice(nearest, 1);
      closed.push(job);
    } while (holder[job] >= 0);
    for (const other of closed) price[other] += distance[job] - distance[other];
    for (; job >= 0; job = previous[job]) holder[job] = previous[job] < 0 ? start : holder[previous[job]];
  }
  return sum(jobs.map((job) => (holder[job] < 0 ? 0 : weights[holder[job]][job])));
}

/** One sequence, as functions of the logarithm of the odds of its last job's share. */
interface Curve {
  span: (odds: number) => number;
  length: (odds: number) => number;
  floor: number;
  soonest: number;
}

function curveOf(instance: Instance, agent: Agent, workload: number[][], weights: number[][], jobs: number[]): Curve {
  const { kappa, deteriorationRate, minLastShare } = instance;
  const lastTime = (workload[jobs[weights.length]][weights.length] / agent.budget) ** kappa;
  if (jobs.length === 1) return { span: () => 0, length: () => lastTime, floor: 0, soonest: 0 };
  const shares = weights.map((row, position) => row[jobs[position]]);
  const total = sum(shares);
  let time = 0;
  shares.forEach((share, position) => {
    time += (workload[jobs[position]][position] / ((agent.budget * share) / total)) ** kappa + deteriorationRate * time;
  });
  const span = (odds: number): number => time * (1 + Math.exp(odds)) ** kappa;
  const length = (odds: number): number =>
    (1 + deteriorationRate) * span(odds) + lastTime * (1 + Math.exp(-odds)) ** kappa;
  const soonest = (Math.log(lastTime) - Math.log((1 + deteriorationRate) * time)) / (kappa + 1);
  const floor = minLastShare === undefined ? soonest : Math.log(minLastShare / (1 - minLastShare));
  return { span, length, floor, soonest: Math.max(floor, soonest) };
}

/** The paper's Eq. 7. */
function costOf(instance: Instance, agent: Agent, wait: number, span: number): number {
  const { earlinessCost: a, tardinessCost: b, slackCost: r } = agent;
  const growth = instance.clock === "machine" ? (1 + instance.deteriorationRate) ** (agent.workload.length - 1) : 1;
  const trueSpan = span + wait * (growth - 1);
  return r > b ? b * (wait + trueSpan) : r * wait + (b * (a + r) * trueSpan) / (a + b);
}

/** The point nearest to `wanted` that fits, between it and `safe`. */
function nearestFit(wanted: number, safe: number, fits: (odds: number) => boolean): number | undefined {
  if (fits(wanted)) return wanted;
  if (!fits(safe)) return undefined;
  for (let halving = 0; halving < 70; halving++) {
    const middle = (wanted + safe) / 2;
    if (fits(middle)) safe = middle;
    else wanted = middle;
  }
  return safe;
}

/** A's least cost over the given sequences (by default all) and every allowed last share; Infinity if none fits. */
export function bestOf(
  instance: Instance,
  sequencesOf = (agent: Agent): number[][] => permutations(range(agent.workload.length)),
): { cost: number; minBound: number } {
  const { A, B } = instance.agents;
  const [curvesA, curvesB] = [A, B].map((agent) => {
    const [workload, weights] = [matrixOf(agent), weightsOf(instance, agent)];
    return sequencesOf(agent).map((jobs) => curveOf(instance, agent, workload, weights, jobs));
  });
  const [spanA, spanB] = [curvesA, curvesB].map((curves) => Math.min(...curves.map(({ span, floor }) => span(floor))));
  const costsAB = curvesA.map(({ span, length, floor, soonest }) => {
    const odds = nearestFit(floor, soonest, (at) => costOf(instance, B, length(at), spanB) <= instance.bound);
    return odds === undefined ? Infinity : costOf(instance, A, 0, span(odds));
  });
  const costsBA = curvesB.map(({ span, length, floor, soonest }) => {
    const odds = nearestFit(soonest, floor, (at) => costOf(instance, B, 0, span(at)) <= instance.bound);
    return odds === undefined ? Infinity : costOf(instance, A, length(odds), spanA);
  });
  return { cost: Math.min(...costsAB, ...costsBA), minBound: costOf(instance, B, 0, spanB) };
}
