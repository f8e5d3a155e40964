import type { Layout } from "./layout.js";
import type { Relaxation } from "./relaxation.js";

/** How the relaxation's last `excess` changes with each price, given the layout that it wrote. */
export function slopeOf(
  relaxation: Relaxation,
  { job, ahead }: Layout,
  target: number,
  excess: number,
  slope: Float64Array,
): void {
  const { problem, tariff } = relaxation;
  const { early, late, count, kappa, size, isAEarly, discount, floorTime, spare, allowance } = problem;
  const { jobPrice, weightOfA, tailWeight } = tariff;
  const power = kappa / (kappa + 1);
  const ending = ahead[early.last];
  const scale = 1 / relaxation.worth(ending, target);
  // The late agent's discounted cost less the early one's.
  let lead = 0;
  for (const side of problem.sides) {
    const { first, last, others } = side;
    const { rate, resourcePrice, headWeight, waitingRate } = tariff.of(side);
    let charges = 0;
    let head = 0;
    let tail = 0;
    let prices = 0;
    slope.fill(-rate * scale, first, last + 1);
    for (let position = first; position <= last; position++) {
      slope[job[position]] += rate * scale;
      prices += jobPrice[job[position]] - jobPrice[position];
      if (position === last) break;
      const charge = tariff.rateAt(side, position, ahead[position]) * size[position * count + job[position]];
      charges += charge;
      if (ahead[position] === 0) head += charge;
      else if (ahead[position] === others) tail += charge;
    }
    let free = spare[job[last]];
    if (side === early && tariff.isAboveFloor(job[last], ending)) {
      tail = tariff.rateAt(side, last, ending) * size[last * count + job[last]];
      charges += tail;
      free = 1;
    } else if (side === early) lead += discount[last + ending] * floorTime[job[last]];
    const saved = head > 0 ? ((1 - waitingRate) * head) / headWeight : 0;
    lead += (tail / tailWeight + (side === late ? saved : -saved)) / (kappa + 1);
    slope[count + (side === early ? 1 : 2)] = scale * (power * (charges + prices) - resourcePrice * free);
  }
  const place = early.last + ending;
  const limits = allowance[place] - target / problem.costRate[place];
  slope[count] = weightOfA * weightOfA * scale * ((isAEarly ? lead : -lead) - (1 + excess) * limits);
}
