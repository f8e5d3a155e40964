// Random texts of instances, sound and broken, for holding the fast reader against the careful one.
import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";

/** FUZZ=100 makes a hundred times as many cases, from other seeds. */
export const FUZZ = Number(process.env.FUZZ ?? 1);

const IDS = ['"a-1"', '""', "7", "-0", "1.50", "1e400", "9007199254740993", '"Bü\\u00e9\\"\\\\"', '" x\x7f"', '["a"]'];
// prettier-ignore
const METAS = [
  "null", "{}", "[]", "true", '"},"', '{"a":1,"a":2}', '{"workload":[[1]],"n":[1e2,{"b":"é"}]}', "-12.5",
  "[12345678901234567890]", '{"__proto__":1}', "NaN", `"${"m".repeat(4094)}"`, `"${"m".repeat(4095)}"`,
];
// prettier-ignore
const ODD_VALUES = [
  "0", "-0", "-1", "1", "0.0", "1e999", "1e-999", "1e-310", "01", "1.", ".5", "+1", "1e", "1e+", "0x10", "1_0", "NaN",
  "null", "true", '"2"', '"Exact"', '""', "[]", "{}", "[2]", "[[2]]", "[[1],[2]]", "[1,[2]]", "[[1,2],[3]]", "[1,]",
];
const ODD_FIELDS = [
  '"$schema":"x"',
  '"interleave":false',
  '"effort":2',
  '"Kappa":1',
  '"k\\u0061ppa":3',
  '"C":{}',
  '"":1',
];
const DAMAGE = [...Buffer.from('{}[],:"\\/*0159.eE-+ \t\n\r\0\f'), 0x7f, 0xa0, 0xc3, 0xff];

export class Texts {
  #random;
  #oddness = 0;
  #spaces = [""];
  #isWider = false;

  constructor(seed: number) {
    this.#random = xoroshiro128plus(seed + 1000 * FUZZ);
    this.#random.jump();
  }

  below = (limit: number) => Math.floor(limit * uniformFloat64(this.#random));
  pick = <T>(items: readonly T[]) => items[this.below(items.length)];
  #chance = (share: number) => uniformFloat64(this.#random) < share;
  #digits = (count: number) => Array.from({ length: count }, () => this.below(10)).join("");

  /** Any double, any digits, or a decimal at or next to the middle between two doubles, where rounding is hardest. */
  decimal(): string {
    const double = (1 + uniformFloat64(this.#random)) * 2 ** this.pick([this.below(80) - 20, this.below(2090) - 1070]);
    const kind = this.below(6);
    if (kind === 0) return String(double);
    if (kind === 1) return double.toExponential(this.below(21));
    if (kind === 2) return double.toPrecision(1 + this.below(21));
    if (kind === 3) {
      const [odd, halvings] = [2n ** 53n + 2n * BigInt(this.below(2 ** 52)) + 1n, this.below(70) - 12];
      const digits = String(halvings < 0 ? odd << BigInt(-halvings) : odd * 5n ** BigInt(halvings));
      const kept = digits.slice(0, this.pick([17, 18, 19, 20, 99]));
      return `${BigInt(kept) + BigInt(this.below(3) - 1)}e${digits.length - kept.length - Math.max(0, halvings)}`;
    }
    const whole = this.#chance(0.3) ? "0" : `${1 + this.below(9)}${this.#digits(this.below(this.pick([3, 22])))}`;
    const zeros = "0".repeat(this.pick([0, 0, this.below(25)]));
    const fraction = this.#chance(0.7) ? `.${zeros}${this.#digits(1 + this.below(20))}` : "";
    const exponent = `${this.pick(["e", "E"])}${this.pick(["", "+", "-", "-00000"])}${this.below(this.pick([30, 90]))}`;
    return whole + fraction + (this.#chance(0.4) ? exponent : "");
  }

  /** A valid instance in strict JSON, but for this share of its values. */
  instance(oddness: number, mostJobs = 4): string {
    this.#oddness = oddness;
    this.#spaces = this.pick([[""], ["", " "], ["", "\n  ", "\t", "\r\n"]]);
    const published = this.#chance(0.2);
    return this.#object({
      id: this.#chance(0.7) && this.pick(oddness > 0 ? IDS : IDS.slice(0, 5)),
      meta: this.#chance(0.3) && this.pick(oddness > 0 ? METAS : METAS.slice(0, 8)),
      kappa: this.pick(["2", "0.5", "1.0"]),
      deteriorationRate: this.pick(["0", "0.05", "5e-1"]),
      bound: this.pick(["0", "1e9", this.#size()]),
      method: published ? '"published"' : this.#chance(0.2) && '"exact"',
      clock: this.#chance(0.4) && this.pick(published && oddness === 0 ? ['"agent"'] : ['"agent"', '"machine"']),
      minLastShare: this.#chance(0.2) && "0.01",
      agents: this.#object({ A: this.#agent(mostJobs), B: this.#agent(mostJobs) }),
    });
  }

  /** As `instance`, in the wider model. It may also break a rule between fields. */
  widerInstance(oddness: number): string {
    this.#oddness = oddness;
    this.#isWider = true;
    const hasB = this.#chance(0.5);
    const text = this.#object({
      kappa: "2",
      deteriorationRate: this.#chance(0.8) && "0.05",
      bound: hasB && this.#size(),
      method: this.#chance(0.05) && '"published"',
      interleave: this.#chance(0.3) && this.pick(["true", "false"]),
      agents: this.#object({ A: this.#agent(3), B: hasB && this.#agent(3) }),
    });
    this.#isWider = false;
    return text;
  }

  /** With a byte or a few changed, added or lost. */
  damaged(text: string): Buffer {
    const bytes = [...Buffer.from(text)];
    for (let left = 1 + this.below(2); left > 0; left--) {
      const at = this.#chance(0.05) ? bytes.length - this.below(2) : this.below(bytes.length);
      bytes.splice(at, this.pick([0, 1, 1, this.below(40)]), ...(this.#chance(0.7) ? [this.pick(DAMAGE)] : []));
    }
    return Buffer.from(bytes);
  }

  #agent(mostJobs: number) {
    const jobs = 1 + this.below(mostJobs);
    const list = (item: () => string) => {
      const length = jobs + (this.#chance(this.#oddness) ? this.pick([-1, 1]) : 0);
      return `[${Array.from({ length }, () => this.#value(item())).join(",")}]`;
    };
    const sizes = () => list(() => this.#size());
    const isMatrix = this.#chance(0.7);
    const forEachJob = (...items: string[]) =>
      this.#chance(0.5) && (this.#chance(0.3) ? items[0] : list(() => this.pick(items)));
    return this.#object({
      budget: this.#size(),
      earlinessCost: this.pick(["0", this.#size()]),
      tardinessCost: this.#size(),
      slackCost: this.pick(["0.0", this.#size()]),
      workload: isMatrix ? list(sizes) : sizes(),
      positionFactors: this.#chance(isMatrix ? this.#oddness : 0.5) && sizes(),
      jobNames: this.#chance(0.3) && list(() => this.pick(['"lid"', '"a],b"', '"Tür"', '""', '"\\n"'])),
      ...(this.#isWider && {
        ...(this.#chance(0.2) && { budget: false }),
        ...(this.#chance(0.2) && { slackCost: false }),
        objective: this.pick([false, '"commonSum"', '"makespan"']),
        fixedTime: forEachJob(this.#size(), "0", "null"),
        minResource: forEachJob("0.5", "2e1", "null"),
        maxResource: forEachJob(this.#size(), "null"),
        resourcePrice: forEachJob(this.#size(), "0.0", "null"),
        deteriorationRate: forEachJob("0.25", "0"),
      }),
    });
  }

  #size() {
    if (this.#chance(this.#oddness)) return this.decimal();
    const size = 1 + 99 * uniformFloat64(this.#random);
    return this.pick([size.toFixed(0), size.toFixed(1), String(size), size.toExponential(18)]);
  }

  #value(text: string) {
    return (
      this.pick(this.#spaces) + (this.#chance(this.#oddness) ? this.pick(ODD_VALUES) : text) + this.pick(this.#spaces)
    );
  }

  #object(fields: Record<string, string | false>) {
    const members = Object.entries(fields)
      .filter(([, text]) => text !== false && !this.#chance(this.#oddness / 2))
      .map(
        ([name, text]) =>
          `${this.pick(this.#spaces)}"${name}"${this.pick(this.#spaces)}:${this.#value(text as string)}`,
      );
    if (this.#chance(2 * this.#oddness)) members.push(this.pick([...ODD_FIELDS, ...members]));
    const shuffled = members.map((text) => ({ text, place: this.below(1e6) })).sort((a, b) => a.place - b.place);
    return `{${shuffled.map(({ text }) => text).join(",")}}`;
  }
}
