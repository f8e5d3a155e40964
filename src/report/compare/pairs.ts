import { keyOf } from "../../formats/read/id-keys.js";
import { SlackqError } from "../../model/errors.js";
import { quoted } from "../../model/rules.js";
import { Agreement } from "./agreement.js";
import type { Answer, Pair } from "./data.js";
import { Grouping } from "./grouping.js";
import { Ledger } from "./ledger.js";
import { type Outcome, outcomesOf, packOutcome, type Run, unpackOutcome } from "./outcome.js";

export interface PairOptions {
  /** Unless given: the index, or the id where a run has ids and no indexes. If `index` is given, ids may differ. */
  match?: "index" | "id";
  by: string[];
  onCaution(message: string): void;
}

const refusal = (message: string): SlackqError => new SlackqError("usage", message);
const answerOf = ({ status, cost, solveSeconds }: Outcome): Answer => ({ status, cost, solveSeconds });

function idKeyOf({ index, id, status, varied = {} }: Outcome, run: Run): string {
  // A line that could not be parsed has lost its id, which is no reason to give up on all the others.
  const key = keyOf(id) ?? (status === "solved" || status === "infeasible" ? undefined : index);
  if (key === undefined) throw refusal(`Cannot match by id: result ${index} of ${run.name} has none`);
  return JSON.stringify([
    key,
    ...Object.keys(varied)
      .sort()
      .map((path) => [path, varied[path]]),
  ]);
}

function pairOf(left: Outcome | undefined, right: Outcome | undefined): Pair {
  const { index, id = right?.id, varied, group } = (left ?? right)!;
  const isShared = ([path, value]: [string, unknown]): boolean => !right || right.varied?.[path] === value;
  const shared = Object.entries(varied ?? {}).filter(isShared);
  return {
    index,
    id,
    varied: shared.length > 0 ? Object.fromEntries(shared) : undefined,
    group: group.map((value, at) => value ?? right?.group[at] ?? null),
    left: left && answerOf(left),
    right: right && answerOf(right),
  };
}

/**
 * Each instance of either run, once: those of the right in its order, then those that only the left has. The left run
 * is held meanwhile, at about 120 bytes a result, so either may come in any order and have gaps.
 */
export async function* pairsOf(left: Run, right: Run, options: PairOptions): AsyncGenerator<Pair, void> {
  const grouping = new Grouping(options.by);
  const [lefts, rights] = [outcomesOf(left, grouping), outcomesOf(right, grouping)];
  try {
    const firsts = [(await lefts.next()).value!, (await rights.next()).value!];
    const hasOnlyIds = firsts.some(([, isIndexed]) => !isIndexed) && firsts.every(([{ id }]) => id !== undefined);
    const match = options.match ?? (hasOnlyIds ? "id" : "index");
    const keyIn = (run: Run, outcome: Outcome): string => (match === "id" ? idKeyOf(outcome, run) : `${outcome.index}`);
    const twice = (run: Run, { id, index }: Outcome): SlackqError =>
      refusal(
        match === "id"
          ? `Cannot match by id: ${run.name} has two results for ${id === undefined ? `the index ${index}` : quoted(`${id}`)}`
          : `${run.name} has two results with the index ${index}. If it joins several runs, add --match id`,
      );

    const ledger = new Ledger();
    for (let read: (typeof firsts)[0] | void = firsts[0]; read; read = (await lefts.next()).value) {
      if (!ledger.add(keyIn(left, read[0]), packOutcome(read[0]))) throw twice(left, read[0]);
    }

    const agreement = new Agreement(left.name, right.name, options.match !== "index");
    let shared = 0;
    for (let read: (typeof firsts)[1] | void = firsts[1]; read; read = (await rights.next()).value) {
      const [outcome] = read;
      const packed = ledger.take(keyIn(right, outcome));
      if (packed === null) throw twice(right, outcome);
      const partner = packed === undefined ? undefined : unpackOutcome(packed);
      if (partner) {
        agreement.require(partner, outcome);
        shared++;
      }
      yield pairOf(partner, outcome);
    }
    if (shared === 0) throw refusal(`${left.name} and ${right.name} have no instance in common, by ${match}`);
    grouping.requireFound();
    for (const packed of ledger.untaken()) yield pairOf(unpackOutcome(packed), undefined);
    for (const caution of agreement.cautions()) options.onCaution(caution);
  } finally {
    await Promise.all([lefts.return(), rights.return()]);
  }
}
