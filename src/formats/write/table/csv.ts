import { csvCell, csvRow, type Value } from "../csv-cell.js";
import { dialectOf } from "./locale.js";
import type { Column, Rows } from "./table.js";
import { encodeText } from "./text.js";

/** Without it, a spreadsheet reads UTF-8 in its machine's code page. */
const BYTE_ORDER_MARK = "\ufeff";

/** A spreadsheet of another locale splits this file at its commas, and then ignores the quotes. */
const FORMULA_AFTER_COMMA = /(?<=,)(?=[ "]*[=+\-@＝＋－＠])/g;

export function encodeCsv(columns: Column[], rows: Rows, locale?: string): AsyncGenerator<Uint8Array, void> {
  const titles = columns.map(({ name }) => name);
  if (locale === undefined) return encodeText(csvRow(titles), rows, csvRow);
  const { delimiter, decimalMark } = dialectOf(locale);
  const cellOf = (value: Value): string => {
    if (typeof value === "number") return String(value).replace(".", decimalMark);
    return csvCell(typeof value === "string" && delimiter === ";" ? value.replace(FORMULA_AFTER_COMMA, "'") : value);
  };
  const lineOf = (row: Value[]): string => `${row.map(cellOf).join(delimiter)}\n`;
  return encodeText(BYTE_ORDER_MARK + lineOf(titles), rows, lineOf);
}
