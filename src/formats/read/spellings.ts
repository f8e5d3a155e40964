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
