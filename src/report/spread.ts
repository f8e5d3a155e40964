import { isNarrow, multipleOf, roundStep, wantsLogScale } from "./scale.js";

/** The costs from `from` up to, and not including, `to`. The last bin includes `to`. */
export interface Bin {
  from: number;
  to: number;
  count: number;
}

export interface Range {
  least: number;
  lowerQuartile: number;
  median: number;
  upperQuartile: number;
  greatest: number;
  mean: number;
}

export interface Spread extends Range {
  logarithmic: boolean;
  bins: Bin[];
  /** Costs of 0 on a log scale, which no bin can hold. */
  zeros: number;
}

const MOST_BINS = 40;

/** Interpolates between ranks, as a spreadsheet's QUARTILE does. */
export function quantile(sorted: Float64Array, share: number): number {
  const rank = share * (sorted.length - 1);
  const [below, above] = [sorted[Math.floor(rank)], sorted[Math.ceil(rank)]];
  return below === above ? below : below + (rank % 1) * (above - below);
}

/** There must be at least one value. */
export function rangeOf(sorted: Float64Array): Range {
  const [least, greatest] = [sorted[0], sorted[sorted.length - 1]];
  // Divided first, since the sum could overflow.
  const mean = sorted.reduce((sum, value) => sum + value / sorted.length, 0);
  return {
    least,
    lowerQuartile: quantile(sorted, 0.25),
    median: quantile(sorted, 0.5),
    upperQuartile: quantile(sorted, 0.75),
    greatest,
    mean: Math.max(least, Math.min(greatest, mean)),
  };
}

/** Round edges around the costs. `edgeAt` rises, and `start` is no higher than the step of the first edge. */
function edgesAround(least: number, greatest: number, start: number, edgeAt: (step: number) => number): number[] {
  let step = start;
  while (edgeAt(step + 1) <= least) step++;
  const edges = [edgeAt(step)];
  while (edges[edges.length - 1] < greatest) edges.push(Math.min(edgeAt(++step), Number.MAX_VALUE));
  return edges;
}

function linearEdges(least: number, greatest: number, most: number): number[] {
  if (isNarrow(least, greatest)) return [least, greatest];
  const width = roundStep((greatest - least) / most);
  return edgesAround(least, greatest, Math.floor(least / width) - 1, (step) => multipleOf(width, step));
}

function logEdges(least: number, greatest: number, most: number): number[] {
  const decades = roundStep((Math.log10(greatest) - Math.log10(least)) / most);
  const edgeAt = (step: number): number => Math.max(Number((10 ** (step * decades)).toPrecision(3)), Number.MIN_VALUE);
  return edgesAround(least, greatest, Math.floor(Math.log10(least) / decades) - 1, edgeAt);
}

/** Exact figures over every cost. There must be at least one, and none below 0. */
export function spreadOf(costs: ArrayLike<number>): Spread {
  const sorted = Float64Array.from(costs).sort();
  const greatest = sorted[sorted.length - 1];
  const logarithmic = wantsLogScale(sorted);
  const zeros = logarithmic ? sorted.findIndex((cost) => cost > 0) : 0;
  const most = Math.min(MOST_BINS, 8 + Math.ceil(2 * Math.sqrt(sorted.length)));
  const edges = (logarithmic ? logEdges : linearEdges)(sorted[zeros], greatest, most);
  const bins = edges.slice(1).map((to, at) => ({ from: edges[at], to, count: 0 }));
  let at = 0;
  for (const cost of sorted.subarray(zeros)) {
    while (cost >= bins[at].to && at < bins.length - 1) at++;
    bins[at].count++;
  }
  return { ...rangeOf(sorted), logarithmic, bins, zeros };
}
