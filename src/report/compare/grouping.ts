import { SlackqError } from "../../model/errors.js";
import { isRecord, plainNumber, quoted } from "../../model/rules.js";
import type { GroupValue } from "./data.js";

const MOST_NAMES = 12;

/** A table holds `meta` as JSON text. */
function opened(meta: unknown): unknown {
  if (typeof meta !== "string" || !meta.startsWith("{")) return meta;
  try {
    return JSON.parse(meta);
  } catch {
    return meta;
  }
}

/** A key may have dots of its own, as `agents.A.budget` has in `varied`. */
function valueAt(holder: unknown, path: string): unknown {
  if (!isRecord(holder)) return undefined;
  if (Object.hasOwn(holder, path)) return holder[path];
  const dot = path.indexOf(".");
  return dot < 0 ? undefined : valueAt(valueAt(holder, path.slice(0, dot)), path.slice(dot + 1));
}

/** A table cannot tell 10 from "10", or an empty text from none, so no format does. */
function asGroupValue(value: unknown): GroupValue {
  if (value === undefined || value === null || value === "") return null;
  const text = typeof value === "string" ? value : JSON.stringify(value);
  const number = plainNumber(text);
  return String(number) === text ? number! : text;
}

/** Finds the values by which results are grouped: a varied field, or else one of `meta`. */
export class Grouping {
  readonly #fields: string[];
  readonly #found = new Set<string>();
  /** Some of the fields that the results do have. */
  readonly #names = new Set<string>();

  constructor(fields: string[]) {
    this.#fields = fields;
  }

  valuesOf(result: Record<string, unknown>): GroupValue[] {
    if (this.#fields.length === 0) return [];
    const { varied } = result;
    const meta = opened(result.meta);
    if (this.#found.size < this.#fields.length && this.#names.size < MOST_NAMES) {
      for (const holder of [varied, meta]) if (isRecord(holder)) for (const name in holder) this.#names.add(name);
      if (meta !== undefined && !isRecord(meta)) this.#names.add("meta");
    }
    return this.#fields.map((field) => {
      const value = asGroupValue(valueAt(varied, field) ?? valueAt(meta, field) ?? valueAt({ meta, varied }, field));
      if (value !== null) this.#found.add(field);
      return value;
    });
  }

  /** Once all results have been seen. */
  requireFound(): void {
    const missing = this.#fields.find((field) => !this.#found.has(field));
    if (missing === undefined) return;
    const names = [...this.#names].slice(0, MOST_NAMES).map(quoted).join(", ");
    const help = names ? `They have ${names}` : "They have neither. Give the instances a meta, or give generate a list";
    throw new SlackqError("usage", `No result has ${quoted(missing)} in its meta or as a varied field. ${help}`);
  }
}

const collator = new Intl.Collator("en", { numeric: true });
const rankOf = (value: GroupValue): number => (value === null ? 2 : Number(typeof value === "string"));

/** Numbers, then texts, then results without the field. */
export function inGroupOrder(one: GroupValue[], other: GroupValue[]): number {
  const at = one.findIndex((value, place) => value !== other[place]);
  if (at < 0) return 0;
  const [a, b] = [one[at], other[at]];
  if (typeof a === "number" && typeof b === "number") return a - b;
  return rankOf(a) - rankOf(b) || collator.compare(String(a), String(b));
}
