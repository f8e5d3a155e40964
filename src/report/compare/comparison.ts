import { counted, formatCount } from "../../formats/write/wording.js";
import { SlackqError } from "../../model/errors.js";
import type { Answer, Comparison, GroupValue, Pair } from "./data.js";
import { inGroupOrder } from "./grouping.js";
import type { Run } from "./outcome.js";
import { type PairOptions, pairsOf } from "./pairs.js";
import { Tally } from "./tally.js";

export interface CompareOptions extends Omit<PairOptions, "onCaution"> {
  /** How many of the most different instances each group lists. Unless given, the groups share ten. */
  top?: number;
}

const DEFAULT_TOP = 10;
const MOST_GROUPS = 10_000;

const isTroubled = (answer: Answer | undefined): boolean =>
  answer !== undefined && answer.status !== "solved" && answer.status !== "infeasible";

/** Two runs side by side. Either `pairs` or `summarize` reads them, once. */
export class Comparing {
  /** Complete once the runs have been read. */
  readonly cautions: string[] = [];
  /** Whether some result is invalid, failed or cancelled. */
  hasTrouble = false;
  readonly #runs: { left: Run; right: Run };
  readonly #options: CompareOptions;

  constructor(left: Run, right: Run, options: CompareOptions) {
    this.#runs = { left, right };
    this.#options = options;
  }

  async *pairs(): AsyncGenerator<Pair, void> {
    const { left, right } = this.#runs;
    const onCaution = (message: string): void => void this.cautions.push(message);
    const sides = (["left", "right"] as const).map((side) => ({ side, missing: 0, troubled: 0 }));
    for await (const pair of pairsOf(left, right, { ...this.#options, onCaution })) {
      for (const tally of sides) {
        if (!pair[tally.side]) tally.missing++;
        else if (isTroubled(pair[tally.side])) tally.troubled++;
      }
      yield pair;
    }
    for (const { side, missing, troubled } of sides) {
      const { name } = this.#runs[side];
      if (missing > 0) onCaution(`${name} has no result for ${counted(missing, "instance")}, counted as missing.`);
      if (troubled === 0) continue;
      onCaution(`${name} has ${counted(troubled, "invalid, failed or cancelled result")}, counted as not solved.`);
      this.hasTrouble = true;
    }
  }

  async summarize(): Promise<Comparison> {
    const { by, top } = this.#options;
    const overall = new Tally(top ?? DEFAULT_TOP);
    const tallies = new Map<string, { values: GroupValue[]; tally: Tally }>();
    for await (const pair of this.pairs()) {
      overall.add(pair);
      if (by.length === 0) continue;
      const key = JSON.stringify(pair.group);
      if (!tallies.has(key)) tallies.set(key, { values: pair.group, tally: new Tally(top ?? DEFAULT_TOP) });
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
