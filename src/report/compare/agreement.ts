import { looseKeyOf } from "../../formats/read/id-keys.js";
import { counted } from "../../formats/write/wording.js";
import { SlackqError } from "../../model/errors.js";
import { quoted } from "../../model/rules.js";
import type { Varied } from "../../model/result.js";
import type { Outcome } from "./outcome.js";

type Value = Varied[string] | undefined;

const setting = (path: string, value: Value): string =>
  value === undefined ? `no varied ${path}` : `${path} = ${value}`;

/** Makes sure that the results of a pair are those of one instance. */
export class Agreement {
  readonly #left: string;
  readonly #right: string;
  readonly #checksIds: boolean;
  /** By varied field: its values in the first pair. */
  readonly #first = new Map<string, [Value, Value]>();
  /** How many pairs differ in each of the things that results tell of their instances. */
  readonly #differing = { id: 0, group: 0, "number of jobs": 0, bound: 0 };

  /** Takes the runs' names, and whether different ids are refused or only counted. */
  constructor(left: string, right: string, checksIds: boolean) {
    [this.#left, this.#right, this.#checksIds] = [left, right, checksIds];
  }

  require(left: Outcome, right: Outcome): void {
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
