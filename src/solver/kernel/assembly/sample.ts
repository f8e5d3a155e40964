// Looks at a few positions to choose the way to the optimum. Both functions expect prices of 0.
import { byPosition, count, offset, openPrice, price, real, rowOf, setReal, width } from "./memory";
import { cheapest, leastSum } from "./scan";

const SAMPLES = 15;

function sampledPosition(sample: i32): i32 {
  return ((sample + 1) * (count - 1)) / (SAMPLES + 1);
}

/**
 * The exact search is quick by itself where many weights tie or the positions differ greatly in scale. In both cases
 * the small errors in guessed prices would hide what makes it so.
 */
export function suitsAuction(): bool {
  let tied = 0;
  let lightest = Infinity;
  let heaviest: f64 = 0;
  for (let sample = 0; sample < SAMPLES; sample++) {
    const row = rowOf(byPosition, sampledPosition(sample));
    const job = cheapest(row, price);
    const least = real(row, job);
    setReal(price, job, Infinity);
    tied += i32(leastSum(row, price) === least);
    setReal(price, job, 0);
    lightest = min(lightest, least);
    heaviest = max(heaviest, least);
  }
  return 3 * tied < SAMPLES && heaviest < 1e3 * lightest;
}

/**
 * How much heavier a position's job is than its lightest, when positions choose in turn. The upper quartile of a
 * sample is unmoved by the few huge workloads with which people forbid a position.
 */
export function typicalRegret(): f64 {
  const regrets = offset;
  memory.copy(openPrice, price, width << 3);
  for (let position = 0, sample = 0; sample < SAMPLES; position++) {
    const row = rowOf(byPosition, position);
    const job = cheapest(row, openPrice);
    setReal(openPrice, job, Infinity);
    if (position === sampledPosition(sample)) {
      setReal(regrets, sample++, real(row, job) - leastSum(row, price));
    }
  }
  let quartile = Infinity;
  for (let sample = 0; sample < SAMPLES; sample++) {
    let notAbove = 0;
    for (let other = 0; other < SAMPLES; other++) notAbove += i32(real(regrets, other) <= real(regrets, sample));
    if (4 * notAbove >= 3 * SAMPLES) quartile = min(quartile, real(regrets, sample));
  }
  return quartile;
}
