import { createRequire } from "node:module";
import type { Entry } from "../../../model/entry.js";
import type { ResultError } from "../../../model/result.js";
import { decodeText, UNKNOWN_ENCODING } from "../detect.js";
import { quoted } from "../../../model/rules.js";

type Jsonc = typeof import("jsonc-parser");

const CAUSES: Record<string, string> = {
  PropertyNameExpected: "a field name in double quotes is expected",
  ValueExpected: "a value is expected",
  ColonExpected: "a colon is expected",
  CommaExpected: "a comma is expected",
  CloseBraceExpected: "a closing } is expected",
  CloseBracketExpected: "a closing ] is expected",
  EndOfFileExpected: "the value has already ended",
  UnexpectedEndOfString: "a text lacks its closing quote",
  UnexpectedEndOfNumber: "a number is incomplete",
  InvalidUnicode: "\\u needs four hexadecimal digits",
  InvalidEscapeCharacter: "a backslash in a text must be written \\\\",
  InvalidCharacter: "a tab or other control character in a text must be escaped",
};

/** Parses an entry's text. `json` is that text as it was decoded. */
export function parseJson(entry: Entry): { value: unknown; json: string } | { error: ResultError } {
  const json = decodeText(entry.text);
  if (json === undefined) return { error: { code: "syntax_error", message: `Cannot decode: ${UNKNOWN_ENCODING}` } };
  try {
    return { value: JSON.parse(json), json };
  } catch {
    let strict = json;
    try {
      strict = asStrictJson(json);
      return { value: parseWithNonFinite(strict), json };
    } catch {
      return { error: syntaxError(strict, entry.line) };
    }
  }
}

/** JSON has no way to write NaN, so a text that nobody else writes stands for it until it is parsed. */
function parseWithNonFinite(json: string): unknown {
  if (!/inf|nan/i.test(json)) return JSON.parse(json);
  const mark = "\0NaN\0";
  const finite = withoutNonFinite(json, (sign) => `${sign}1e999`, JSON.stringify(mark));
  if (!finite.includes(JSON.stringify(mark))) return JSON.parse(finite);
  return JSON.parse(finite, (_, value: unknown) => (value === mark ? NaN : value));
}

function syntaxError(json: string, firstLine: number | undefined): ResultError {
  // V8's own messages change between versions, and several of them give no position.
  const jsonc = createRequire(import.meta.url)("jsonc-parser") as Jsonc;
  let error: ResultError = { code: "syntax_error", message: "Not valid JSON" };
  try {
    jsonc.visit(
      withoutNonFinite(json, (_, word) => "0".padEnd(word.length), "0  "),
      {
        onError(code, offset, length, lineOffset, columnOffset) {
          const line = (firstLine ?? 1) + lineOffset;
          const found = json.slice(offset, offset + length);
          const cause = describe(jsonc.printParseErrorCode(code), found);
          const message = `Not valid JSON at line ${line}, column ${columnOffset + 1}: ${cause}`;
          error = { code: "syntax_error", message, ...(firstLine === undefined ? {} : { line }) };
          throw new Error(message);
        },
      },
    );
  } catch {
    // Throwing is the only way to stop the visit at its first error.
  }
  return error;
}

function describe(code: string, found: string): string {
  const cause = CAUSES[code];
  if (found === "") return `it ends where ${cause ?? "more is expected"}. Is it cut short?`;
  if (cause !== undefined) return `${cause}, at ${quoted(found)}`;
  if (found === "-") return "a number is incomplete";
  return `${quoted(found)} is not a JSON value. Names and texts need double quotes`;
}

const STRING = String.raw`"[^"\\\n]*(?:\\.[^"\\\n]*)*"?`;
const COMMENT = new RegExp(String.raw`(${STRING})|//.*|/\*[^]*?(?:\*/|$)|[\xa0\ufeff]`, "g");
const LAST_COMMA = new RegExp(String.raw`(${STRING}|[[{,]\s*,)|,(?=\s*(?:[\]}]|$))`, "g");
const NUMBER = new RegExp(String.raw`${STRING}|(-?\d+(\.\d+)?([eE][+-]?\d+)?)`, "g");
const NOT_FINITE = new RegExp(String.raw`${STRING}|(?<![\w.])(?:([+-]?)(?:Infinity|[Ii]nf)|(NaN|nan))(?![\w.])`, "g");

/** Blanks out comments, no-break spaces and commas after last items. Everything else keeps its line and column. */
function asStrictJson(text: string): string {
  const blank = (match: string, kept?: string): string => kept ?? match.replace(/[^\n]/g, " ");
  return text.replace(COMMENT, blank).replace(LAST_COMMA, blank);
}

/** Rewrites the Infinity and NaN that Python and Octave write. `infinity` is told the sign, which is "" or "-". */
function withoutNonFinite(text: string, infinity: (sign: string, word: string) => string, nan: string): string {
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
