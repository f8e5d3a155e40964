// The text of CSV: cells that no spreadsheet takes for a formula, and the dialects of other locales.
import { SlackqError } from "../../model/errors.js";
import { quoted } from "../../model/rules.js";
import type { Value } from "./table.js";

/**
 * Where a spreadsheet may see a formula begin: at the start, and after anything that it might split at. Excel under
 * a European locale splits at semicolons and then ignores the quotes.
 */
const FORMULA_START = /(?<=^|[;\t\r\n])(?=[ "]*[=+\-@＝＋－＠])|^(?=[\t\r\n])/g;
const GUARD = /(?<=^|[;\t\r\n])'(?=[ "]*[=+\-@＝＋－＠])|^'(?=[\t\r\n])/g;

/** Undoes the guard of `csvCell`. */
export function withoutFormulaGuard(cell: string): string {
  return cell.replace(GUARD, "");
}

export function csvCell(value: Value): string {
  if (typeof value !== "string") return value === undefined ? "" : `${value}`;
  const text = value.replace(FORMULA_START, "'");
  return /[",;\t\r\n]|^ | $/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function csvRow(values: Value[]): string {
  return `${values.map(csvCell).join(",")}\n`;
}

interface Dialect {
  delimiter: "," | ";";
  decimalMark: "." | ",";
}

/** Spreadsheets there separate with semicolons even where they write a decimal point. */
const SEMICOLON_REGIONS = ["CH", "LI"];

function supported(tag: string): string | undefined {
  try {
    return Intl.NumberFormat.supportedLocalesOf(tag)[0];
  } catch {
    return undefined;
  }
}

/** How a spreadsheet expects CSV under a locale such as de, fr-CA or, as in LANG, pt_BR.UTF-8. */
export function dialectOf(locale: string): Dialect {
  const tag = supported(locale.replace(/[.@].*/, "").replaceAll("_", "-"));
  if (tag === undefined) {
    throw new SlackqError("usage", `The locale ${quoted(locale)} is unknown. Give a language, such as de, en or fr-CA`);
  }
  if (new Intl.NumberFormat(tag, { numberingSystem: "latn" }).format(1.5).includes(",")) {
    return { delimiter: ";", decimalMark: "," };
  }
  return { delimiter: SEMICOLON_REGIONS.includes(new Intl.Locale(tag).region ?? "") ? ";" : ",", decimalMark: "." };
}

/** A spreadsheet of another locale splits the file at its commas, and then ignores the quotes. */
const FORMULA_AFTER_COMMA = /(?<=,)(?=[ "]*[=+\-@＝＋－＠])/g;

export function localCsvRow(values: Value[], { delimiter, decimalMark }: Dialect): string {
  const cells = values.map((value) => {
    if (typeof value === "number") return String(value).replace(".", decimalMark);
    return csvCell(typeof value === "string" && delimiter === ";" ? value.replace(FORMULA_AFTER_COMMA, "'") : value);
  });
  return `${cells.join(delimiter)}\n`;
}
