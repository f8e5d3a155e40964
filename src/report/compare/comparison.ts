import { counted, formatCount } from "../../formats/write/wording.js";
import { SlackqError } from "../../model/errors.js";
import { type Range, rangeOf } from "../spread.js";
import {
  type Comparison,
  type GroupValue,
  type Pair,
  PAIR_COUNTS,
  type PairCount,
  ratioOf,
  type RunResult,
  SAME_COST,
  type SummaryRow,
} from "./data.js";
import { type PairOptions, pairsOf } from "./pairs.js";
import type { Run } from "./read-run.js";

/** Numbers outside the heap, which would limit how many there can be. */
class Sample {
  #values = new Float64Array(8);
  #length = 0;

  add(value: number | undefined): void {
    if (value === undefined) return;
    if (this.#length === this.#values.length) {
      const grown = new Float64Array(2 * this.#length);
      grown.set(this.#values);
      this.#values = grown;
    }
    this.#values[this.#length++] = value;
  }

  range(): Range | undefined {
    return this.#length === 0 ? undefined : rangeOf(this.#values.subarray(0, this.#length).sort());
  }
}

/** Half the cost is as far from equal as twice the cost. */
const distanceOf = (pair: Pair): number => Math.abs(Math.log(ratioOf(pair)!));

/** Ties go by index, so that the order of a file's results changes nothing. */
function isFurther(pair: Pair, other: Pair): boolean {
  const [one, two] = [distanceOf(pair), distanceOf(other)];
  return one === two ? pair.index < other.index : one > two;
}

/** The figures of one group, gathered as its pairs stream past. */
class GroupTally {
  readonly #counts = Object.fromEntries(PAIR_COUNTS.map((name) => [name, 0])) as Record<PairCount, number>;
  readonly #ratios = new Sample();
  readonly #leftSeconds = new Sample();
  readonly #rightSeconds = new Sample();
  readonly #furthest: Pair[] = [];
  readonly #top: number;

  /** `top` is how many of the most different pairs are kept. */
  constructor(top: number) {
    this.#top = top;
  }

  add(pair: Pair): void {
    const counts = this.#counts;
    const { left, right } = pair;
    const ratio = ratioOf(pair);
    counts.instances++;
    if (!left || !right) counts[left ? "missingRight" : "missingLeft"]++;
    else if (left.status !== "solved") counts[right.status === "solved" ? "onlyRightSolved" : "neitherSolved"]++;
    else counts[right.status === "solved" ? "bothSolved" : "onlyLeftSolved"]++;
    if (ratio === undefined) return;

    if (ratio === Infinity) counts.noRatio++;
    else this.#ratios.add(ratio);
    this.#leftSeconds.add(left?.solveSeconds);
    this.#rightSeconds.add(right?.solveSeconds);
    const isSame = Math.abs(ratio - 1) <= SAME_COST;
    counts[isSame ? "sameCost" : ratio > 1 ? "leftCheaper" : "rightCheaper"]++;
    if (!isSame) this.#offer(pair);
  }

  #offer(pair: Pair): void {
    let rank = this.#furthest.length;
    while (rank > 0 && isFurther(pair, this.#furthest[rank - 1])) rank--;
    if (rank >= this.#top) return;
    this.#furthest.splice(rank, 0, pair);
    this.#furthest.splice(this.#top);
  }

  finish(top = this.#top): SummaryRow {
    return {
      ...this.#counts,
      ratio: this.#ratios.range(),
      leftSeconds: this.#leftSeconds.range(),
      rightSeconds: this.#rightSeconds.range(),
      mostDifferent: this.#furthest.slice(0, top),
    };
  }
}

export interface CompareOptions extends Omit<PairOptions, "onCaution"> {
  /** How many of the most different instances each group lists. Unless given, the groups share ten. */
  top?: number;
}

const DEFAULT_TOP = 10;
const MOST_GROUPS = 10_000;

const isError = (result: RunResult | undefined): boolean =>
  result !== undefined && result.status !== "solved" && result.status !== "infeasible";

const collator = new Intl.Collator("en", { numeric: true });
const rankOf = (value: GroupValue): number => (value === null ? 2 : Number(typeof value === "string"));

/** Numbers, then texts, then results without the field. */
function inGroupOrder(one: GroupValue[], other: GroupValue[]): number {
  const at = one.findIndex((value, place) => value !== other[place]);
  if (at < 0) return 0;
  const [a, b] = [one[at], other[at]];
  if (typeof a === "number" && typeof b === "number") return a - b;
  return rankOf(a) - rankOf(b) || collator.compare(String(a), String(b));
}

/** Two runs side by side. Either `pairs` or `summarize` reads them, once. */
export class Comparing {
  /** Complete once the runs have been read. */
  readonly cautions: string[] = [];
  /** Whether some result is invalid, failed or cancelled. */
  hasErrors = false;
  readonly #runs: { left: Run; right: Run };
  readonly #options: CompareOptions;

  constructor(left: Run, right: Run, options: CompareOptions) {
    this.#runs = { left, right };
    this.#options = options;
  }

  async *pairs(): AsyncGenerator<Pair, void> {
    const { left, right } = this.#runs;
    const onCaution = (message: string): void => void this.cautions.push(message);
    const sides = (["left", "right"] as const).map((side) => ({ side, missing: 0, errors: 0 }));
    for await (const pair of pairsOf(left, right, { ...this.#options, onCaution })) {
      for (const tally of sides) {
        if (!pair[tally.side]) tally.missing++;
        else if (isError(pair[tally.side])) tally.errors++;
      }
      yield pair;
    }
    for (const { side, missing, errors } of sides) {
      const { name } = this.#runs[side];
      if (missing > 0) onCaution(`${name} has no result for ${counted(missing, "instance")}, counted as missing.`);
      if (errors === 0) continue;
      onCaution(`${name} has ${counted(errors, "invalid, failed or cancelled result")}, counted as not solved.`);
      this.hasErrors = true;
    }
  }

  async summarize(): Promise<Comparison> {
    const { by, top } = this.#options;
    const overall = new GroupTally(top ?? DEFAULT_TOP);
    const tallies = new Map<string, { values: GroupValue[]; tally: GroupTally }>();
    for await (const pair of this.pairs()) {
      overall.add(pair);
      if (by.length === 0) continue;
      const key = JSON.stringify(pair.group);
      if (!tallies.has(key)) tallies.set(key, { values: pair.group, tally: new GroupTally(top ?? DEFAULT_TOP) });
      tallies.get(key)!.tally.add(pair);
      if (tallies.size <= MOST_GROUPS) continue;
      const cause = `--by ${by.join(",")} makes over ${formatCount(MOST_GROUPS)} groups`;
      throw new SlackqError("usage", `${cause}. Choose a field with fewer values, or add --instances`);
    }
    const groups = [...tallies.values()]
      .sort((one, other) => inGroupOrder(one.values, other.values))
      .map(({ values, tally }) => ({
        values,
        ...tally.finish(top ?? Math.max(1, Math.floor(DEFAULT_TOP / tallies.size))),
      }));
    const all = overall.finish();
    const [left, right] = [this.#runs.left.name, this.#runs.right.name];
    if (all.noRatio > 0) {
      const cause = `where only ${left} has a cost of 0, or as good as 0`;
      this.cautions.push(`The ratios leave out ${counted(all.noRatio, "instance")}, ${cause}.`);
    }
    return {
      kind: "comparison",
      title: `${right} against ${left}`,
      left,
      right,
      by,
      groups,
      all,
      cautions: this.cautions,
    };
  }
}
