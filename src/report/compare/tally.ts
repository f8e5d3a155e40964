import { type Range, rangeOf } from "../spread.js";
import { type Figures, type Pair, ratioOf, SAME_COST } from "./data.js";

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
export class Tally {
  readonly #counts = {
    instances: 0,
    bothSolved: 0,
    onlyLeftSolved: 0,
    onlyRightSolved: 0,
    neitherSolved: 0,
    missingLeft: 0,
    missingRight: 0,
    leftCheaper: 0,
    sameCost: 0,
    rightCheaper: 0,
    noRatio: 0,
  };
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

  finish(top = this.#top): Figures {
    return {
      ...this.#counts,
      ratio: this.#ratios.range(),
      leftSeconds: this.#leftSeconds.range(),
      rightSeconds: this.#rightSeconds.range(),
      mostDifferent: this.#furthest.slice(0, top),
    };
  }
}
