// Every other choice of last job, from one more shortest-path pass.
import {
  byJob,
  byPosition,
  count,
  distance,
  donor,
  donorWeight,
  extra,
  fillReal,
  jobAt,
  offset,
  openPrice,
  positionOf,
  price,
  real,
  rowOf,
  setReal,
  setWhole,
  weight,
  whole,
} from "./memory";
import { cheapest, nearest, relax } from "./scan";

/**
 * If position x's job goes last, some job k fills the gap: extra[x] = min of extra[k's position] + k's weight in x −
 * weight[x]. Measured net of the jobs' prices, no such step is negative, so Dijkstra's order applies.
 */
export function findEndings(): void {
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
