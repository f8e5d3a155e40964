import { type Assignment, type Ending, MAX_WEIGHT } from "./assignment.js";

/** The indices of `values`, by rising value. */
function ranking(values: ArrayLike<number>, count: number): number[] {
  return Array.from({ length: count }, (_, at) => at).sort((a, b) => values[a] - values[b]);
}

/**
 * With workloads of the form job × position, the lightest job takes the heaviest position, and so on. If another job
 * than the heaviest goes last, each heavier one moves up by one.
 */
export function assignList(
  workload: number[],
  factors: number[] | undefined,
  power: number,
  growth: number,
): Assignment {
  const count = workload.length;
  const last = count - 1;
  const scale = new Float64Array(count);
  for (let position = 0; position < count; position++) {
    scale[position] = Math.exp((last - 1 - position) * growth) * (factors ? factors[position] ** power : 1);
  }
  const jobs = ranking(workload, count);
  const positions = ranking(scale, last).reverse();

  const jobAt = new Int32Array(count);
  const donor = new Int32Array(count);
  const weight = new Float64Array(count);
  const donorWeight = new Float64Array(count);
  let heavier = workload[jobs[last]] ** power;
  let from = last;
  let least = 0;
  let extra = 0;
  jobAt[last] = jobs[last];
  const endings: Ending[] = [{ position: last, prefixCost: 0, ownWeight: heavier * scale[last] }];
  for (let rank = last - 1; rank >= 0; rank--) {
    const position = positions[rank];
    const size = workload[jobs[rank]] ** power;
    jobAt[position] = jobs[rank];
    donor[position] = from;
    weight[position] = Math.min(size * scale[position], MAX_WEIGHT);
    donorWeight[position] = Math.min(heavier * scale[position], MAX_WEIGHT);
    least += weight[position];
    // No term is negative, so nothing cancels however widely the workloads range.
    extra += donorWeight[position] - weight[position];
    if (size < heavier) endings.push({ position, prefixCost: extra, ownWeight: size * scale[last] });
    heavier = size;
    from = position;
  }
  for (const ending of endings) ending.prefixCost += least;
  return { jobAt, weight, donor, donorWeight, endings, leftOver: endings[0] };
}
