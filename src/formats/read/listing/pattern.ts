// Patterns such as sales/**/*.parquet, which no shell expands in quotes, in S3 or over HTTP.

const WILDCARD = /[*?]/;
const STEP_SEPARATOR = process.platform === "win32" ? /[\\/]/ : "/";

/** `?` is one character and `*` any number. Each star keeps its first fit, so that no pattern takes long to fail. */
function matcherOf(step: string): RegExp {
  const [first, ...others] = step
    .split(/\*+/)
    .map((text) => text.replace(/[$()+.[-^{|}]/g, "\\$&").replaceAll("?", "."));
  const last = others.pop();
  const middle = others.map((text, at) => `(?=(.*?${text}))(?:\\${at + 1})`).join("");
  return new RegExp(`^${first}${middle}${last === undefined ? "" : `.*${last}`}$`, "su");
}

/** What is left of a pattern in some folder. Its steps are the names between its slashes, and `**` is any folders. */
export class Pattern {
  static readonly EVERYTHING = new Pattern([], [0]);

  readonly #steps: (RegExp | "**")[];
  /** The steps that the next name may match. There are several after a `**`. */
  readonly #next: number[];

  private constructor(steps: (RegExp | "**")[], next: number[]) {
    this.#steps = steps;
    this.#next = next;
  }

  /** The folder before the first wildcard, and the rest. Nothing for a plain path. */
  static split(path: string): { folder: string; pattern: Pattern } | undefined {
    const names = path.split(STEP_SEPARATOR);
    const first = names.findIndex((name) => WILDCARD.test(name));
    if (first < 0) return undefined;
    const steps = names.slice(first).filter(Boolean);
    // These add nothing to the reading of a folder, which knows a README from data.
    while (steps.at(-1) === "**" || (steps.at(-1) === "*" && (steps.at(-2) ?? "**") === "**")) steps.pop();
    const matchers = steps.map((step) => (step === "**" ? step : matcherOf(step)));
    return { folder: first === 0 ? "." : `${names.slice(0, first).join("/")}/`, pattern: new Pattern(matchers, [0]) };
  }

  /** The path so far matches, and so does all that lies below it. */
  get isMet(): boolean {
    return this.#next.includes(this.#steps.length);
  }

  /** Nothing if no path with this name can match. */
  after(name: string): Pattern | undefined {
    if (this.isMet) return this;
    const next = new Set<number>();
    for (let at of this.#next) {
      while (this.#steps[at] === "**") next.add(at++);
      if ((this.#steps[at] as RegExp).test(name)) next.add(at + 1);
    }
    return next.size > 0 ? new Pattern(this.#steps, [...next]) : undefined;
  }
}
