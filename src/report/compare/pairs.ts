// Pairs the results of two runs, instance by instance.
import { keyOf, looseKeyOf } from "../../formats/read/spellings.js";
import { counted } from "../../formats/write/wording.js";
import { SlackqError } from "../../model/errors.js";
import type { Varied } from "../../model/result.js";
import { quoted } from "../../model/rules.js";
import type { Pair, RunResult } from "./data.js";
import { Ledger } from "./ledger.js";
import { entriesOf, Grouping, packEntry, type Run, type RunEntry, unpackEntry } from "./read-run.js";

type Value = Varied[string] | undefined;

const setting = (path: string, value: Value): string =>
  value === undefined ? `no varied ${path}` : `${path} = ${value}`;

/** Makes sure that the results of a pair are those of one instance. */
class Agreement {
  readonly #left: string;
  readonly #right: string;
  readonly #checksIds: boolean;
  /** By varied field: its values in the first pair. */
  readonly #first = new Map<string, [Value, Value]>();
  /** How many pairs differ in each of the things that results tell of their instances. */
  readonly #differing = { id: 0, group: 0, "number of jobs": 0, bound: 0, objective: 0 };

  /** Takes the runs' names, and whether different ids are refused or only counted. */
  constructor(left: string, right: string, checksIds: boolean) {
    [this.#left, this.#right, this.#checksIds] = [left, right, checksIds];
  }

  require(left: RunEntry, right: RunEntry): void {
    const { index } = left;
    if (left.id !== right.id) {
      const [one, other] = [looseKeyOf(left.id), looseKeyOf(right.id)];
      if (one !== undefined && other !== undefined && one !== other) {
        const ids = this.#contrast(`the id ${quoted(`${left.id}`)}`, quoted(`${right.id}`));
        if (this.#checksIds)
          this.#refuse(`result ${index} has ${ids}`, ". To pair them all the same, add --match index");
        this.#differing.id++;
      }
    }
    for (const path of Object.keys({ ...left.varied, ...right.varied })) {
      const [one, other] = [left.varied?.[path], right.varied?.[path]];
      const first = this.#first.get(path) ?? this.#first.set(path, [one, other]).get(path)!;
      // One value for a whole run, as from --vary kappa=1 against --vary kappa=2, is what is being compared.
      if (first[0] === first[1] ? one === other : one === first[0] && other === first[1]) continue;
      if (one === other) this.#refuse(`they vary ${path} in different ways`);
      this.#refuse(`result ${index} has ${this.#contrast(setting(path, one), setting(path, other))}`);
    }
    if (left.group.some((value, at) => value !== null && value !== (right.group[at] ?? value))) this.#differing.group++;
    if (left.jobs && right.jobs && left.jobs !== right.jobs) this.#differing["number of jobs"]++;
    // A spreadsheet keeps only 15 digits.
    const isMoved = Math.abs((left.bound ?? NaN) / (right.bound ?? NaN) - 1) > 1e-12;
    if (isMoved && !this.#first.has("bound")) this.#differing.bound++;
    const isOther = (left.objective ?? right.objective) !== (right.objective ?? left.objective);
    if (isOther && !this.#first.has("agents.A.objective")) this.#differing.objective++;
  }

  /** The differences that a user may well have meant. */
  cautions(): string[] {
    const cautions = [...this.#first]
      .filter(([, [one, other]]) => one !== other)
      .map(([path, [one, other]]) => `Every pair has ${this.#contrast(setting(path, one), setting(path, other))}.`);
    for (const [what, count] of Object.entries(this.#differing)) {
      if (count === 0) continue;
      cautions.push(`The runs disagree on the ${what} of ${counted(count, "instance")}. Did they solve the same ones?`);
    }
    return cautions;
  }

  #contrast(one: string, other: string): string {
    return `${one} in ${this.#left}, but ${other} in ${this.#right}`;
  }

  #refuse(cause: string, alternative = ""): never {
    const remedy = "If they hold the same instances in other places, add --match id";
    throw new SlackqError("usage", `The runs do not match: ${cause}. ${remedy}${alternative}`);
  }
}

export interface PairOptions {
  /** Unless given: the index, or the id where a run has ids and no indexes. If `index` is given, ids may differ. */
  match?: "index" | "id";
  by: string[];
  onCaution(message: string): void;
}

const refusal = (message: string): SlackqError => new SlackqError("usage", message);
const resultOf = ({ status, cost, solveSeconds }: RunEntry): RunResult => ({ status, cost, solveSeconds });

function idKeyOf({ index, id, status, varied = {} }: RunEntry, run: Run): string {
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

function pairOf(left: RunEntry | undefined, right: RunEntry | undefined): Pair {
  const { index, id = right?.id, varied, group } = (left ?? right)!;
  const isShared = ([path, value]: [string, unknown]): boolean => !right || right.varied?.[path] === value;
  const shared = Object.entries(varied ?? {}).filter(isShared);
  return {
    index,
    id,
    varied: shared.length > 0 ? Object.fromEntries(shared) : undefined,
    group: group.map((value, at) => value ?? right?.group[at] ?? null),
    left: left && resultOf(left),
    right: right && resultOf(right),
  };
}

/**
 * Each instance of either run, once: those of the right in its order, then those that only the left has. The left run
 * is held meanwhile, at about 120 bytes a result, so either may come in any order and have gaps.
 */
export async function* pairsOf(left: Run, right: Run, options: PairOptions): AsyncGenerator<Pair, void> {
  const grouping = new Grouping(options.by);
  const [lefts, rights] = [entriesOf(left, grouping), entriesOf(right, grouping)];
  try {
    const firsts = [(await lefts.next()).value!, (await rights.next()).value!];
    const hasOnlyIds = firsts.some(([, isIndexed]) => !isIndexed) && firsts.every(([{ id }]) => id !== undefined);
    const match = options.match ?? (hasOnlyIds ? "id" : "index");
    const keyIn = (run: Run, entry: RunEntry): string => (match === "id" ? idKeyOf(entry, run) : `${entry.index}`);
    const twice = (run: Run, { id, index }: RunEntry): SlackqError =>
      refusal(
        match === "id"
          ? `Cannot match by id: ${run.name} has two results for ${id === undefined ? `the index ${index}` : quoted(`${id}`)}`
          : `${run.name} has two results with the index ${index}. If it joins several runs, add --match id`,
      );

    const ledger = new Ledger();
    for (let read: (typeof firsts)[0] | void = firsts[0]; read; read = (await lefts.next()).value) {
      if (!ledger.add(keyIn(left, read[0]), packEntry(read[0]))) throw twice(left, read[0]);
    }

    const agreement = new Agreement(left.name, right.name, options.match !== "index");
    let shared = 0;
    for (let read: (typeof firsts)[1] | void = firsts[1]; read; read = (await rights.next()).value) {
      const [entry] = read;
      const packed = ledger.take(keyIn(right, entry));
      if (packed === null) throw twice(right, entry);
      const partner = packed === undefined ? undefined : unpackEntry(packed);
      if (partner) {
        agreement.require(partner, entry);
        shared++;
      }
      yield pairOf(partner, entry);
    }
    if (shared === 0) throw refusal(`${left.name} and ${right.name} have no instance in common, by ${match}`);
    grouping.requireFound();
    for (const packed of ledger.untaken()) yield pairOf(unpackEntry(packed), undefined);
    for (const caution of agreement.cautions()) options.onCaution(caution);
  } finally {
    await Promise.all([lefts.return(), rights.return()]);
  }
}
