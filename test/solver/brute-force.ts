// The optimum over all patterns and sequences on the machine clock. It shares no code with the solver.
import type { Agent, Instance } from "../../src/model/instance.js";
import { matrixOf, patterns, permutations, range, sum } from "./support.js";

/** An agent's workloads in one order, with its last job's least share as odds. */
interface Sequence {
  loads: number[];
  odds: number;
}

function sequencesOf(agent: Agent, { kappa, deteriorationRate, minLastShare }: Instance): Sequence[] {
  const matrix = matrixOf(agent);
  const last = matrix.length - 1;
  const weight = (job: number, at: number): number =>
    (1 + deteriorationRate) ** ((last - at) / (kappa + 1)) * matrix[job][at] ** (kappa / (kappa + 1));
  const orders = [...permutations(range(last + 1))];
  const leastBefore = (job: number): number =>
    Math.min(...orders.filter((order) => order[last] === job).map((order) => sum(order.slice(0, last).map(weight))));
  const odds = range(last + 1).map((job) =>
    last > 0 && minLastShare ? minLastShare / (1 - minLastShare) : weight(job, last) / leastBefore(job),
  );
  return orders.map((order) => ({ loads: order.map((job, at) => matrix[job][at]), odds: odds[order[last]] }));
}

/** The agent's cost at its best slack, if the jobs at these places have these basic times. */
function costOf(
  { earlinessCost: a, tardinessCost: b, slackCost: r }: Agent,
  own: number[],
  basic: number[],
  rate: number,
): number {
  let first = 0;
  let span = 0;
  for (let place = 0; place < own[own.length - 1]; place++) {
    const time = basic[place] + rate * (first + span);
    if (place < own[0]) first += time;
    else span += time;
  }
  const balanced = (b * span) / (a + b);
  return Math.min(b * (first + span), r * (first + balanced) + a * balanced);
}

/** Infinity if no schedule meets the bound. */
export function bruteForce(instance: Instance): number {
  const { kappa, deteriorationRate, bound } = instance;
  const agents = [instance.agents.A, instance.agents.B];
  const [ofA, ofB] = agents.map((agent) => sequencesOf(agent, instance));
  let best = Infinity;
  for (const pattern of patterns(agents[0].workload.length, agents[1].workload.length)) {
    const places = range(pattern.length);
    const own = [0, 1].map((who) => places.filter((place) => pattern[place] === who));
    const costs = (basic: number[]): number[] =>
      agents.map((agent, who) => costOf(agent, own[who], basic, deteriorationRate));
    // Both costs are linear in the basic times, so a unit time at each place gives their rates.
    const rates = places.map((place) => costs(places.map((other) => Number(other === place))));

    const costsAt = (pair: Sequence[], logPrice: number): number[] => {
      const basic: number[] = [];
      pair.forEach(({ loads, odds }, who) => {
        const claims = own[who].map((place, at) => {
          const rate = rates[place][0] * Math.exp(-logPrice / 2) + rates[place][1] * Math.exp(logPrice / 2);
          // Where neither agent pays for a place, any share will do, but 0 / 0 will not.
          return (rate || 1e-300) ** (1 / (kappa + 1)) * loads[at] ** (kappa / (kappa + 1));
        });
        const others = sum(claims.slice(0, -1));
        if (others > 0) claims.push(Math.max(claims.pop()!, odds * others));
        const shares = loads.length === 1 ? [1] : claims.map((claim) => claim / sum(claims));
        shares.forEach(
          (share, at) => (basic[own[who][at]] = Math.min(1e250, (loads[at] / (share * agents[who].budget)) ** kappa)),
        );
      });
      return costs(basic);
    };
    for (const pair of ofA.flatMap((one) => ofB.map((other) => [one, other]))) {
      let [low, high] = [-400, 400];
      if (!(costsAt(pair, low)[0] < best && costsAt(pair, high)[1] <= bound)) continue;
      for (let round = 0; round < 52; round++) {
        const middle = (low + high) / 2;
        const [costA, costB] = costsAt(pair, middle);
        if (costB <= bound) high = middle;
        else if (costA < best) low = middle;
        else break;
      }
      best = Math.min(best, costsAt(pair, high)[0]);
    }
  }
  return best;
}
