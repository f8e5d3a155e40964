// The exact assignment, by shortest augmenting paths. Throughout, each filled position holds a job whose
// weight + price is the least that the position could get. Once all are filled, that proves the optimum.
import {
  byJob,
  byPosition,
  count,
  distance,
  donor,
  donorWeight,
  extra,
  fillReal,
  fillWhole,
  jobAt,
  offset,
  openPrice,
  positionOf,
  price,
  real,
  rowOf,
  setReal,
  setWhole,
  settled,
  settledDistance,
  weight,
  whole,
  width,
} from "./memory";
import { cheapest, nearest, relax } from "./scan";

export function clearPrices(): void {
  fillReal(price, 0);
  for (let job = count; job < width; job++) setReal(price, job, Infinity);
}

/** Empties every position. Any prices are a valid start from here. */
export function vacate(): void {
  fillWhole(positionOf, -1);
  memory.copy(openPrice, price, width << 3);
}

/** Fills one more position, moving other jobs along as needed. Returns the number of rows that it scanned. */
export function fill(position: i32): i32 {
  fillReal(distance, Infinity);
  // Step k scans the row of position settled[k], which the search reached at settledDistance[k].
  let steps = 0;
  let base: f64 = 0;
  let reached: f64 = 0;
  let job: i32;
  for (let from = position; ;) {
    setWhole(settled, steps, from);
    setReal(settledDistance, steps, reached);
    setReal(offset, steps, base);
    steps++;
    reached = relax(rowOf(byPosition, from), base);
    job = nearest(reached, true);
    from = whole(positionOf, job);
    if (from < 0) break;
    setReal(openPrice, job, Infinity);
    setReal(distance, job, Infinity);
    base = reached - (real(rowOf(byPosition, from), job) + real(price, job));
  }

  for (let step = 1; step < steps; step++) {
    const held = whole(jobAt, whole(settled, step));
    const raised = real(price, held) + (reached - real(settledDistance, step));
    setReal(price, held, raised);
    setReal(openPrice, held, raised);
  }

  for (let step = steps; step > 0;) {
    step = stepThatReached(job, step);
    const to = whole(settled, step);
    const displaced = whole(jobAt, to);
    setWhole(jobAt, to, job);
    setWhole(positionOf, job, to);
    job = displaced;
  }
  return steps;
}

/** Which of the steps before `end` gave the job its distance. */
function stepThatReached(job: i32, end: i32): i32 {
  if (end === 1) return 0;
  const weights = rowOf(byJob, job);
  let best = 0;
  let least = Infinity;
  for (let step = 0; step < end; step++) {
    const through = real(weights, whole(settled, step)) + real(offset, step);
    if (through < least) {
      least = through;
      best = step;
    }
  }
  return best;
}

/**
 * Every other choice of last job, from one more pass of Dijkstra's algorithm.
 * If position x's job goes last, some job k fills the gap: extra[x] = min of extra[k's position] + k's weight in x −
 * weight[x]. Measured net of the jobs' prices, no such step is negative, so Dijkstra's order applies.
 */
export function findLastJobs(): void {
  const last = count - 1;
  // Here distances and open prices go by position, and `offset` holds the extra weight of each settled job.
  fillReal(distance, Infinity);
  fillReal(openPrice, Infinity);
  fillReal(offset, Infinity);
  for (let position = 0; position < last; position++) {
    setReal(openPrice, position, -(real(weight, position) + real(price, whole(jobAt, position))));
  }
  setReal(extra, last, 0);

  for (let left = last, position = last; left > 0; left--) {
    const job = whole(jobAt, position);
    setReal(offset, job, real(extra, position));
    position = nearest(relax(rowOf(byJob, job), real(extra, position)), false);
    setReal(distance, position, Infinity);
    setReal(openPrice, position, Infinity);

    // Taken from the weights themselves, so that no rounding in the prices reaches a cost.
    const row = rowOf(byPosition, position);
    const standIn = cheapest(row, offset);
    setWhole(donor, position, whole(positionOf, standIn));
    setReal(donorWeight, position, real(row, standIn));
    setReal(extra, position, real(offset, standIn) + (real(row, standIn) - real(weight, position)));
  }
}
