// A workbook stores dates, times and ids such as 007 as plain numbers. Only a cell's format tells what its user sees.
import { type Cell, timeText } from "../table/cell.js";
import { attribute, visit, type ZipMember } from "./package.js";

/** Makes a cell of a stored number. `epochDay` is the number that stands for 1 January 1970. */
export type NumberFormat = (number: number, epochDay: number) => Cell;

const DAY_SECONDS = 86_400;

/** The built-in formats that show a time, and the ranges that show a date in any locale (ECMA-376, part 1, 18.8.30). */
const TIME_FORMATS: Record<number, string> = {
  18: "h:mm am/pm",
  19: "h:mm:ss am/pm",
  20: "h:mm",
  21: "h:mm:ss",
  45: "mm:ss",
  46: "[h]:mm:ss",
  47: "mm:ss.0",
};
const DATE_FORMATS = [
  [14, 22],
  [27, 36],
  [50, 58],
  [71, 81],
];

/** 14:20 is stored as 0.59722…, a hair to either side of it, so it is rounded. */
const millisecondsIn = (days: number): number => Math.round(days * DAY_SECONDS * 1000);

const asDate: NumberFormat = (number, epochDay) => new Date(millisecondsIn(number - epochDay));

/** The section of the format that has nothing but the codes of dates and times, once its literal text is gone. */
function dateCodesOf(format: string): string | undefined {
  const codes = format
    .toLowerCase()
    .replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]/g, " ")
    .replace(/(s\]?)[.,]0+/g, "$1");
  return codes.split(";").find((section) => {
    const words = section.match(/[a-z0#?%]+/g) ?? [];
    return words.length > 0 && words.every((word) => /^([dmyhse]+|a+|am|pm|p)$/.test(word));
  });
}

/** Undefined for one that leaves a number as it is. */
function formatOf(code: string): NumberFormat | undefined {
  // In a column of numbers, the text 007 is 7 again.
  if (/^00+$/.test(code)) {
    return (number) =>
      Number.isSafeInteger(number) && number >= 0 ? String(number).padStart(code.length, "0") : number;
  }
  const codes = dateCodesOf(code);
  if (codes === undefined) return undefined;
  if (/[dye]/.test(codes) || !/[hs[]/.test(codes)) return asDate;
  return (number, epochDay) => {
    // Only a duration counts hours past 24. Any other format hides a date.
    if (number >= 1 && !codes.includes("[")) return asDate(number, epochDay);
    const text = timeText(millisecondsIn(number) / 1000);
    return codes.includes("s") ? text : text.replace(/:00$/, "");
  };
}

/** One for each cell style. */
export function readNumberFormats(part: ZipMember | undefined): (NumberFormat | undefined)[] {
  const codes = new Map<number, string>();
  const styles: number[] = [];
  let section = "";
  if (!part) return [];
  visit(part, {
    open(name, attributes) {
      const id = (): number => Number(attribute(attributes, "numFmtId"));
      if (name === "numFmts" || name === "cellXfs") section = name;
      else if (name === "numFmt" && section === "numFmts") codes.set(id(), attribute(attributes, "formatCode") ?? "");
      else if (name === "xf" && section === "cellXfs") styles.push(id());
    },
    close(name) {
      if (name === section) section = "";
    },
  });
  return styles.map((id) => {
    // Excel allows a format 255 characters.
    const code = (codes.get(id) ?? TIME_FORMATS[id])?.slice(0, 255);
    if (code !== undefined) return formatOf(code);
    return DATE_FORMATS.some(([from, to]) => id >= from && id <= to) ? asDate : undefined;
  });
}
