// The optimum of the wider model, by trying every running order. It follows the definitions in docs/model.md, and shares
// no code with the solver or the verifier.
import type { GeneralAgent, GeneralInstance } from "../../src/model/instance.js";
import { matrixOf, patterns, permutations, range, sum } from "./support.js";

type PerJob = "fixedTime" | "minResource" | "maxResource" | "resourcePrice" | "deteriorationRate";

function valueOf(agent: GeneralAgent, field: PerJob, job: number): number | undefined {
  const given = agent[field];
  return (Array.isArray(given) ? given[job] : given) ?? undefined;
}

/** One job at its position, with the limits that it has there. */
interface Job {
  workload: number;
  fixedTime: number;
  rate: number;
  price: number;
  least: number;
  most: number;
}

const hasSlack = ({ objective = "slackMax" }: GeneralAgent): boolean => objective.startsWith("slack");

function sequencesOf(agent: GeneralAgent, { kappa, deteriorationRate, minLastShare }: GeneralInstance): Job[][] {
  const matrix = matrixOf(agent);
  const last = matrix.length - 1;
  const jobs = range(last + 1).map((job) => ({
    fixedTime: valueOf(agent, "fixedTime", job) ?? 0,
    rate: valueOf(agent, "deteriorationRate", job) ?? deteriorationRate ?? 0,
    price: valueOf(agent, "resourcePrice", job) ?? 0,
    least: valueOf(agent, "minResource", job) ?? 0,
    most: valueOf(agent, "maxResource", job) ?? Infinity,
  }));
  const orders = [...permutations(range(last + 1))];
  const growth = jobs.reduce((product, { rate }) => product * (1 + rate), 1) ** (1 / jobs.length);
  const weight = (job: number, at: number): number =>
    (growth ** (last - at) * matrix[job][at] ** kappa) ** (1 / (kappa + 1));

  const floors = jobs.map(({ least, most }, job) => {
    if (!hasSlack(agent) || agent.budget === undefined || (least > 0 && minLastShare === undefined)) return least;
    const totals = orders.filter((order) => order[last] === job).map((order) => sum(order.map(weight)));
    const share = last === 0 ? 1 : (minLastShare ?? weight(job, last) / Math.min(...totals));
    const available = agent.budget - sum(jobs.map((other, at) => (at === job ? 0 : other.least)));
    return Math.min(most, Math.max(least, share * available));
  });
  return orders.map((order) =>
    order.map((job, at) => ({
      ...jobs[job],
      workload: matrix[job][at],
      least: at === last ? floors[job] : jobs[job].least,
    })),
  );
}

/** An agent's objective at its best q, which lies at 0, at a job, or where its worst earliness and tardiness meet. */
function objectiveOf(agent: GeneralAgent, starts: number[], ends: number[]): number {
  const { objective = "slackMax", earlinessCost: a = 0, tardinessCost: b = 0, slackCost: r = 0 } = agent;
  if (objective === "makespan") return ends.at(-1)!;
  if (objective === "totalCompletion") return sum(ends);
  const times = hasSlack(agent) ? starts : ends;
  const costAt = (q: number): number => {
    const costs = times.map((time) => r * q + (time < q ? a * (q - time) : b * (time - q)));
    return objective.endsWith("Sum") ? sum(costs) : Math.max(...costs);
  };
  return Math.min(...[0, ...times, (a * times[0] + b * times.at(-1)!) / (a + b)].map(costAt));
}

/** A job in a running order. Both objectives are linear in the times without deterioration, at these `weights`. */
interface Place extends Job {
  owner: number;
  weights: number[];
}

function placesOf(agents: GeneralAgent[], pattern: number[], sequences: Job[][], isMachineClock: boolean): Place[] {
  const done = [0, 0];
  const jobs = pattern.map((owner) => sequences[owner][done[owner]++]);
  return jobs.map((job, place) => {
    // Runs the order with a time of 1 at this place, and of 0 at all others.
    const runs = agents.map(() => ({ starts: [] as number[], ends: [] as number[], used: 0 }));
    let now = 0;
    pattern.forEach((owner, at) => {
      const run = runs[owner];
      const time = Number(at === place) + jobs[at].rate * (isMachineClock ? now : run.used);
      run.starts.push(now);
      run.ends.push((now += time));
      run.used += time;
    });
    const [ofA, ofB = 0] = agents.map((agent, who) => objectiveOf(agent, runs[who].starts, runs[who].ends));
    return { ...job, owner: pattern[place], weights: [ofA, ofB] };
  });
}

/** The least point at which a falling function is at most 0, by bisections and secants in turn. */
function rootOf(falling: (at: number) => number, low: number, high: number): number {
  let above = falling(low);
  if (above <= 0) return low;
  for (let round = 0, below = falling(high); high - low > 2e-13 && below < -1e-13; round++) {
    const middle = low + (high - low) * (round % 2 === 0 ? 0.5 : (above + 5e-14) / (above - below));
    const value = falling(middle);
    if (value > 0) [low, above] = [middle, value];
    else [high, below] = [middle, value];
  }
  return high;
}

/** Both costs, with the resources that make A's cost + ν · B's least. */
function costsAt(agents: GeneralAgent[], places: Place[], kappa: number, nu: number): number[] {
  const costs = [0, 0];
  agents.forEach(({ budget = Infinity }, who) => {
    const own = places.filter(({ owner }) => owner === who);
    const gains = own.map(({ weights, workload }) => kappa * (weights[0] + nu * weights[1]) * workload ** kappa);
    // With a multiplier α on the budget, each job takes resource until one more unit saves no more than it costs.
    const resourceAt = (at: number, alpha: number): number => {
      const { price, least, most } = own[at];
      const best = (gains[at] / ((who === 0 ? price : nu * price) + alpha)) ** (1 / (kappa + 1));
      return Math.min(most, Math.max(least, best, 1e-40));
    };
    const overspent = (logAlpha: number): number => {
      const alpha = Math.exp(logAlpha);
      let spent = 0;
      for (let at = 0; at < own.length; at++) spent += resourceAt(at, alpha);
      // The margin is for minimums that use up the budget.
      return Math.log(spent / budget) - 2e-13;
    };
    const alpha = Math.exp(rootOf(overspent, -300, 300));
    for (const [at, place] of own.entries()) {
      const resource = resourceAt(at, alpha);
      const time = place.fixedTime + (place.workload / resource) ** kappa;
      for (const payer of [0, 1]) costs[payer] += place.weights[payer] * time;
      costs[who] += place.price * resource;
    }
  });
  return costs;
}

/** A's least cost among blocks or, with `interleave`, among all schedules. Infinity if none meets the bound. */
export function generalBruteForce(instance: GeneralInstance): number {
  const { kappa, bound = Infinity, clock, interleave } = instance;
  const { A, B } = instance.agents;
  const agents = B ? [A, B] : [A];
  const [ofA, ofB = [[]]] = agents.map((agent) => sequencesOf(agent, instance));
  let best = Infinity;
  let bestLogNu = 0;
  for (const pattern of patterns(A.workload.length, B?.workload.length ?? 0)) {
    if (!interleave && !/^(0*1*|1*0*)$/.test(pattern.join(""))) continue;
    for (const sequences of ofA.flatMap((one) => ofB.map((other) => [one, other]))) {
      const places = placesOf(agents, pattern, sequences, clock === "machine");
      // Bisects for the least ν at which B meets its bound, starting where the best order so far has it.
      let [low, high] = [-80, 80];
      for (let logNu = bestLogNu; high - low > 1e-12; logNu = (low + high) / 2) {
        const nu = Math.exp(logNu);
        const [costA, costB] = costsAt(agents, places, kappa, nu);
        if (costB <= bound && costA < best) [best, bestLogNu] = [costA, logNu];
        // By weak duality, this order costs at least that much.
        if (!B || costA + nu * (costB * (1 - 1e-11) - bound) > best) break;
        if (costB <= bound) high = logNu;
        else low = logNu;
      }
    }
  }
  return best;
}

/** The least cost of one of the instance's agents, if it had the machine to itself. */
export const costAlone = (instance: GeneralInstance, agent: GeneralAgent): number =>
  generalBruteForce({ ...instance, bound: undefined, agents: { A: agent } });
