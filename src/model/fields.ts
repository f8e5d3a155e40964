import { CLOCKS, METHODS } from "./choices.js";

/** What a single value must be. Tables and `--vary` check it themselves, as only they know the cell or the flag. */
export interface Rule {
  expected: string;
  /** Set for a field that holds one of some words; any other holds a number. */
  words?: readonly string[];
  /** Set for a field that holds true or false, which `flagOf` reads from its words. */
  isFlag?: boolean;
  accepts(value: number | string | boolean): boolean;
  optional?: boolean;
}

function numberRule(expected: string, accepts: (value: number) => boolean): Rule {
  return { expected, accepts: (value) => typeof value === "number" && Number.isFinite(value) && accepts(value) };
}

function wordRule(words: readonly string[]): Rule {
  return { expected: words.join(" or "), words, accepts: (value) => words.includes(value as string), optional: true };
}

const FLAG_WORDS = new Map([
  ...["true", "yes", "1"].map((word) => [word, true] as const),
  ...["false", "no", "0"].map((word) => [word, false] as const),
]);

export function flagOf(text: string): boolean | undefined {
  return FLAG_WORDS.get(text.trim().toLowerCase());
}

const FLAG: Rule = {
  expected: "true or false",
  words: [...FLAG_WORDS.keys()],
  isFlag: true,
  accepts: (value) => typeof value === "boolean",
  optional: true,
};

export const POSITIVE = numberRule("a number above 0", (value) => value > 0);
const NOT_NEGATIVE = numberRule("a number of 0 or more", (value) => value >= 0);

export const INSTANCE_SCALARS: ReadonlyMap<string, Rule> = new Map([
  ["kappa", POSITIVE],
  ["deteriorationRate", NOT_NEGATIVE],
  ["bound", NOT_NEGATIVE],
  ["method", wordRule(METHODS)],
  ["clock", wordRule(CLOCKS)],
  ["minLastShare", { ...numberRule("a number between 0 and 1", (value) => value > 0 && value < 1), optional: true }],
  ["interleave", FLAG],
  ["effort", { ...POSITIVE, optional: true }],
]);

export const AGENT_SCALARS: ReadonlyMap<string, Rule> = new Map([
  ["budget", POSITIVE],
  ["earlinessCost", NOT_NEGATIVE],
  ["tardinessCost", POSITIVE],
  ["slackCost", NOT_NEGATIVE],
]);

export const AGENT_NAMES = ["A", "B"] as const;

const PLAIN_NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** Stricter than `Number`, which reads "" as 0 and "0x10" as 16. */
export function plainNumber(text: string): number | undefined {
  return PLAIN_NUMBER.test(text) ? Number(text) : undefined;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** A user's text as it appears in a message. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 57)}...` : text);
}
