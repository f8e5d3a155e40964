import { attribute, visit } from "./xml.js";
import type { ZipMember } from "./zip.js";

/** The ranges of built-in number formats that show a date or a time, in any locale (ECMA-376, part 1, 18.8.30). */
const DATE_FORMATS = [
  [14, 22],
  [27, 36],
  [45, 47],
  [50, 58],
  [71, 81],
];

/** Whether a section of the format has nothing but the codes of dates and times, once its literal text is gone. */
function showsDate(format: string): boolean {
  const codes = format
    .toLowerCase()
    .replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]/g, " ")
    .replace(/(s\]?)[.,]0+/g, "$1");
  return codes.split(";").some((section) => {
    const words = section.match(/[a-z0#?%]+/g) ?? [];
    return words.length > 0 && words.every((word) => /^([dmyhse]+|a+|am|pm|p)$/.test(word));
  });
}

/** For each cell style, whether it makes a date of a number. */
export function readDateStyles(part: ZipMember | undefined): boolean[] {
  const formats = new Map<number, string>();
  const styles: number[] = [];
  let section = "";
  if (!part) return [];
  visit(part, {
    open(name, attributes) {
      const id = (): number => Number(attribute(attributes, "numFmtId"));
      if (name === "numFmts" || name === "cellXfs") section = name;
      else if (name === "numFmt" && section === "numFmts") formats.set(id(), attribute(attributes, "formatCode") ?? "");
      else if (name === "xf" && section === "cellXfs") styles.push(id());
    },
    close(name) {
      if (name === section) section = "";
    },
  });
  return styles.map((id) =>
    formats.has(id) ? showsDate(formats.get(id)!) : DATE_FORMATS.some(([from, to]) => id >= from && id <= to),
  );
}
