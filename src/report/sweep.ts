// Cost against the fields that --vary set. Both Node and the browser compile this file.
import { nameOf } from "../formats/write/wording.js";
import type { Result, ResultSummary, Varied } from "../model/result.js";
import { agentsIn } from "./explanation.js";
import { quantile } from "./spread.js";

export type VariedValue = Varied[string];

/** One instance's result at one combination, or the median of all instances' there. */
export interface SweepPoint {
  /** The combination's place in the sweep's list. */
  at: number;
  /** Absent if there is no schedule. */
  cost?: number;
  status?: Result["status"];
  order?: string;
}

/** An infeasible instance ranks above every cost, so a figure is absent if it falls among those. */
export interface MedianPoint extends SweepPoint {
  solved: number;
  infeasible: number;
  lowerQuartile?: number;
  upperQuartile?: number;
}

export interface SweepSummary {
  /** The fields that take several values. */
  paths: string[];
  /** Each has a value for each path. */
  combinations: VariedValue[][];
  instances: { name: string; points: SweepPoint[] }[];
  /** Whether there are further instances. */
  isCut: boolean;
  /** Over every instance, if there are several. */
  medians?: MedianPoint[];
}

const MOST_COMBINATIONS = 10_000;
/** Of single instances, about 1 MB. */
const MOST_POINTS = 20_000;

type Kept = SweepPoint & Pick<Result, "index" | "id">;

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));
const finite = (value: number): number | undefined => (Number.isFinite(value) ? value : undefined);

/**
 * Results tell their instance by its id. Where ids are missing or repeat, the index does: it rises by the number of
 * combinations from one instance to the next, which shows even if some results were filtered out.
 */
function instancesOf(kept: Kept[]): SweepSummary["instances"] {
  const lastIndex = new Map<string, number>();
  let stride = 0;
  for (const { id, at, index } of kept) {
    const key = JSON.stringify([id, at]);
    stride = gcd(stride, Math.abs(index - (lastIndex.get(key) ?? index)));
    lastIndex.set(key, index);
  }
  const byId = new Map<Kept["id"], Map<number, SweepPoint[]>>();
  for (const { index, id, ...point } of kept) {
    const withId = byId.get(id) ?? byId.set(id, new Map()).get(id)!;
    const place = stride > 0 ? Math.floor(index / stride) : 0;
    (withId.get(place) ?? withId.set(place, []).get(place)!).push(point);
  }
  const instances = [...byId].flatMap(([id, withId]) =>
    Array.from(withId, ([place, points]) => {
      const name = nameOf({ index: place, id });
      return {
        place,
        name: id !== undefined && withId.size > 1 ? `${name}, from #${place * stride}` : name,
        points,
      };
    }),
  );
  return instances.sort((one, other) => one.place - other.place).map(({ name, points }) => ({ name, points }));
}

function medianOf(costs: number[], at: number): MedianPoint {
  const sorted = Float64Array.from(costs).sort();
  const solved = sorted.findLastIndex(Number.isFinite) + 1;
  const [lowerQuartile, cost, upperQuartile] = [0.25, 0.5, 0.75].map((share) => finite(quantile(sorted, share)));
  return { at, cost, solved, infeasible: sorted.length - solved, lowerQuartile, upperQuartile };
}

/** Gathers a sweep as results stream past. Beyond the first instances, it keeps one number for each result. */
export class SweepBuilder {
  #paths: string[] | undefined;
  #isSweep = true;
  readonly #combinations = new Map<string, { at: number; values: VariedValue[]; costs: number[] }>();
  readonly #kept: Kept[] = [];
  #isCut = false;

  add(result: Result | ResultSummary): void {
    if (!this.#isSweep) return;
    const { index, id, varied = {}, status } = result;
    const paths = (this.#paths ??= Object.keys(varied));
    const isAlike = paths.length === Object.keys(varied).length && paths.every((path) => Object.hasOwn(varied, path));
    const values = paths.map((path) => varied[path]);
    const key = JSON.stringify(values);
    const known = this.#combinations;
    const { at, costs } = known.get(key) ?? known.set(key, { at: known.size, values, costs: [] }).get(key)!;
    this.#isSweep = isAlike && paths.length > 0 && known.size <= MOST_COMBINATIONS;

    if (status === "solved" || status === "infeasible") costs.push(status === "solved" ? result.cost : Infinity);
    const schedule =
      status === "solved" ? { cost: result.cost, order: agentsIn(result).length > 1 ? result.order : undefined } : {};
    if (this.#kept.length < MOST_POINTS) this.#kept.push({ index, id, at, status, ...schedule });
    else this.#isCut = true;
  }

  /** Undefined unless all results vary the same fields, and one of those takes several values. */
  finish(): SweepSummary | undefined {
    const combinations = [...this.#combinations.values()];
    if (!this.#isSweep || combinations.length < 2) return undefined;
    const varies = (_: unknown, at: number): boolean =>
      combinations.some(({ values }) => values[at] !== combinations[0].values[at]);
    const drawn = this.#paths!.map(varies);
    const instances = instancesOf(this.#kept);
    const areSeveral = instances.length > 1;
    // The last may lack some of its results.
    if (this.#isCut && areSeveral) instances.pop();
    return {
      paths: this.#paths!.filter((_, at) => drawn[at]),
      combinations: combinations.map(({ values }) => values.filter((_, at) => drawn[at])),
      instances,
      isCut: this.#isCut,
      medians: areSeveral ? combinations.map(({ costs, at }) => medianOf(costs, at)) : undefined,
    };
  }
}
