const STRING = String.raw`"[^"\\\n]*(?:\\.[^"\\\n]*)*"?`;
const COMMENT = new RegExp(String.raw`(${STRING})|//.*|/\*[^]*?(?:\*/|$)|[\xa0\ufeff]`, "g");
const LAST_COMMA = new RegExp(String.raw`(${STRING}|[[{,]\s*,)|,(?=\s*(?:[\]}]|$))`, "g");
const NUMBER = new RegExp(String.raw`${STRING}|(-?\d+(\.\d+)?([eE][+-]?\d+)?)`, "g");
const NOT_FINITE = new RegExp(String.raw`${STRING}|(?<![\w.])(?:([+-]?)(?:Infinity|[Ii]nf)|(NaN|nan))(?![\w.])`, "g");

/** Blanks out comments, no-break spaces and commas after last items. Everything else keeps its line and column. */
export function asStrictJson(text: string): string {
  const blank = (match: string, kept?: string): string => kept ?? match.replace(/[^\n]/g, " ");
  return text.replace(COMMENT, blank).replace(LAST_COMMA, blank);
}

/** Rewrites the Infinity and NaN that Python and Octave write. `infinity` is told the sign, which is "" or "-". */
export function withoutNonFinite(text: string, infinity: (sign: string, word: string) => string, nan: string): string {
  return text.replace(NOT_FINITE, (match, sign?: string, isNan?: string) => {
    if (isNan) return nan;
    return sign === undefined ? match : infinity(sign === "-" ? "-" : "", match);
  });
}

/** For a value that is only passed on, and so must be JSON: NaN becomes null, and Infinity text. */
export function asPlainJson(text: string): string {
  return keepingDigits(withoutNonFinite(asStrictJson(text), (sign) => `"${sign}Infinity"`, "null"));
}

/** Puts quotes around numbers that a double would change, such as the 64-bit id 9007199254740993. */
function keepingDigits(text: string): string {
  return text.replace(NUMBER, (match, number?: string, fraction?: string, exponent?: string) => {
    if (number === undefined) return match;
    const survives = fraction || exponent ? Number.isFinite(Number(number)) : Number.isSafeInteger(Number(number));
    return survives ? match : `"${match}"`;
  });
}
