// The assignment of a workload matrix, in AssemblyScript for its vector instructions. docs/solver.md explains it.
import { guessPrices, suitsAuction } from "./auction";
import { byPosition, count, jobAt, price, real, rowOf, setReal, weight, whole } from "./memory";
import { clearPrices, fill, findLastJobs, vacate } from "./shortest-paths";

export { byJob, donor, donorWeight, extra, jobAt, ownWeight, reserve, scale, weight, width } from "./memory";
export { weigh } from "./weights";

/** Below this, the exact search takes less time than preparing an auction. */
const MIN_AUCTION_JOBS = 40;

/** Prices up to this many times the optimum cost the search four bits of the 53. */
const MAX_PRICE_RATIO: f64 = 16;

/** Assigns the weighed jobs, and returns the least total weight. */
export function assign(): f64 {
  clearPrices();
  const isLarge = count >= MIN_AUCTION_JOBS;
  if ((isLarge && suitsAuction()) || !fillAll(isLarge)) {
    clearPrices();
    guessPrices();
    fillAll(false);
    // From prices of 0 no price passes the optimum. Guessed ones can, and would round the lighter weights away.
    if (!(highestPrice() <= MAX_PRICE_RATIO * totalWeight())) {
      clearPrices();
      fillAll(false);
    }
  }
  const total = totalWeight();
  findLastJobs();
  return total;
}

/** With `mayGiveUp`, returns false as soon as the positions turn out to compete for the same jobs. */
function fillAll(mayGiveUp: bool): bool {
  vacate();
  let scans = 0;
  for (let position = 0; position < count; position++) {
    scans += fill(position);
    // Unrelated positions take under 2 scans each while half of the jobs are free, and under 30 in the end.
    if (mayGiveUp && scans > (2 * position < count ? 3 * position + 24 : 60 * count)) return false;
  }
  return true;
}

function totalWeight(): f64 {
  let total: f64 = 0;
  for (let position = 0; position < count; position++) {
    setReal(weight, position, real(rowOf(byPosition, position), whole(jobAt, position)));
    total += real(weight, position);
  }
  return total;
}

function highestPrice(): f64 {
  let highest: f64 = 0;
  for (let job = 0; job < count; job++) highest = max(highest, real(price, job));
  return highest;
}
