// How other programs spell what they export: missing values, infinity and ids.
import { plainNumber } from "../../model/rules.js";

/** As R, pandas, NumPy, Julia, Python and databases write a missing value. */
const MISSING = new Set(
  ["NA", "<NA>", "N/A", "n/a", "NaN", "nan", "NAN", "NaT", "None", "missing", "nil"].concat(
    ["NULL", "null", "Null"].flatMap((word) => [word, `(${word})`, `[${word}]`, `<${word}>`]),
    "\\N",
  ),
);

export function spellsMissing(text: string): boolean {
  return text.length <= 7 && MISSING.has(text);
}

/** What stands for an infinite bound, since JSON has no such number. No cost can exceed it. */
export const NO_BOUND = Number.MAX_VALUE;

export function spellsInfinity(text: string): boolean {
  return /^\+?(inf|infinity|∞)$/i.test(text);
}

/** Ids are compared as a table would hold them, where 7 is "7" and spaces at the ends are lost. */
export function keyOf(id: unknown): string | undefined {
  return typeof id === "string" || typeof id === "number" ? String(id).trim() || undefined : undefined;
}

/** What a spreadsheet leaves of an id that it takes for a value: 007 is 7, 1.50 is 1,5, and true is TRUE. */
export function looseKeyOf(id: unknown): string | undefined {
  // An apostrophe may be the one that keeps a text from being a formula.
  const key = keyOf(id)?.replaceAll("'", "");
  if (key === undefined || /^(true|false)$/i.test(key)) return key?.toLowerCase();
  const number = plainNumber(key.replace(",", "."));
  return number !== undefined && Number.isFinite(number) ? number.toPrecision(15) : key;
}
