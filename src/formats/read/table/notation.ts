import { plainNumber, quoted } from "../../../model/rules.js";

/** A thousand and something, or a little over one: 1.234 and 1,234 are both, depending on who wrote them. */
const TWO_READINGS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const DECIMAL = /^\d+\.(\d{1,2}|\d{4,})$/;
const GROUPED = /^([+-]?[1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d+))?$/;

/** A number, or text with two readings that waits for the file's evidence. */
export type Reading = number | string;

/** The commonest kind of cell, read without a pattern. Up to 15 digits are exact. -1 for any other text. */
export function shortWholeOf(text: string): number {
  let value = text.length > 0 && text.length <= 15 ? 0 : -1;
  for (let at = 0; at < text.length && value >= 0; at++) {
    const digit = text.charCodeAt(at) - 48;
    value = digit >= 0 && digit <= 9 ? 10 * value + digit : -1;
  }
  return value;
}

/** Reads numbers as people write them, and learns from the clear ones which decimal mark a file uses. */
export class Notation {
  private readonly marks = new Set<string>();
  private readonly commaSeparated: boolean;

  constructor(commaSeparated: boolean) {
    this.commaSeparated = commaSeparated;
  }

  /** Undefined if the text is no number. */
  read(text: string): Reading | undefined {
    const whole = shortWholeOf(text);
    if (whole >= 0) return whole;
    if (this.marks.has(".") && DECIMAL.test(text)) return Number(text);
    const plain = this.readDigits(text);
    if (plain !== undefined) return plain;
    const digits = text
      .replace(/[\uff05-\uff19]/g, (wide) => wide.normalize("NFKC"))
      .replace(/[\xa0\u2009\u202f]/g, " ")
      .replaceAll("’", "'")
      .replace("−", "-")
      .replace(/^\p{Sc} ?| ?\p{Sc}$/u, "");
    const percent = /^([\d.,]+) ?%$/.exec(digits)?.[1];
    // Moving the point in the text is exact, where 0.7 / 100 gives 0.006999999999999999.
    return this.readDigits(percent === undefined ? digits : `${percent}e-2`);
  }

  private readDigits(text: string): Reading | undefined {
    if (TWO_READINGS.test(text)) return text;
    const plain = plainNumber(text.replace(",", "."));
    if (plain !== undefined) {
      if (text.includes(".")) this.marks.add(".");
      else if (text.includes(",")) this.marks.add(",");
      return plain;
    }
    const [, whole, separator, mark, fraction = "0"] = GROUPED.exec(text) ?? [];
    if (whole === undefined) return undefined;
    if (mark !== undefined) this.marks.add(mark);
    else if (separator === "." || separator === ",") this.marks.add(separator === "." ? "," : ".");
    return Number(`${whole.replaceAll(separator, "")}.${fraction}`);
  }

  /** Undefined if the file's numbers show no decimal mark, or both. */
  settle(reading: Reading): number | undefined {
    if (typeof reading === "number") return reading;
    const own = reading.includes(".") ? "." : ",";
    const isDecimal = this.marks.size === 1 ? this.marks.has(own) : this.isDecimalByDefault(own);
    return isDecimal === undefined ? undefined : Number(reading.replace(own, isDecimal ? "." : ""));
  }

  /** Those who write decimal commas do not separate with commas, so a point in such a file is a decimal point. */
  private isDecimalByDefault(mark: string): true | undefined {
    return this.marks.size === 0 && this.commaSeparated && mark === "." ? true : undefined;
  }

  explainDoubt(text: string): string {
    const [whole, decimal] = [text.replace(/[.,]/, ""), text.replace(",", ".")];
    const evidence =
      this.marks.size === 0 ? "no other number shows the decimal mark" : "the file uses both decimal marks";
    return `${quoted(text)} can mean ${whole} or ${decimal}, and ${evidence}. Write ${whole}, or ${text}0 for the decimal`;
  }
}
