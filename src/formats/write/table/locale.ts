import { SlackqError } from "../../../model/errors.js";
import { quoted } from "../../../model/rules.js";

export interface Dialect {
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
