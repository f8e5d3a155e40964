export type Value = string | number | boolean | undefined;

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
