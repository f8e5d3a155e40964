import stringWidth from "string-width";

export const DEFAULT_COLUMNS = 100;

/** Three decimals where that makes six or seven digits, as in 555.968 and 1290.739. At most 11 characters. */
export function formatNumber(value: number): string {
  const size = Math.abs(value);
  if (size === 0 || (size >= 1e-3 && size < 1e9)) {
    return String(size >= 1e7 ? Math.round(value) : Number(value.toPrecision(size < 1000 ? 6 : 7)));
  }
  return value.toExponential(5).replace(/\.?0*e\+?/, "e");
}

/** Never below the value: a planner who types in a least bound, or one at which the order switches, must get what it promises. */
export function formatThreshold(value: number): string {
  const nearest = formatNumber(value);
  if (Number(nearest) >= value) return nearest;
  const digits = value >= 1e3 && value < 1e9 ? 7 : 6;
  const lastDigit = Number(`1e${Math.floor(Math.log10(value)) + 1 - digits}`);
  return formatNumber(Number(nearest) + (digits === 7 ? Math.min(lastDigit, 1) : lastDigit));
}

/** Shows control characters as escapes, so that a name can neither move the cursor nor reverse the line. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, (character) => {
    const escaped = JSON.stringify(character).slice(1, -1);
    return escaped === character ? `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}` : escaped;
  });
}

export function widthOf(text: string): number {
  return /^[ -~]*$/.test(text) ? text.length : stringWidth(text);
}

/** Cuts out the middle, since ids tend to differ at their ends. */
export function shorten(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  const take = (characters: string[], room: number): string[] => {
    let used = 0;
    return characters.filter((character) => (used += widthOf(character)) <= room);
  };
  const start = take(Array.from(text.slice(0, 2 * width)), Math.floor((width - 1) / 2)).join("");
  const end = take(Array.from(text.slice(-2 * width)).reverse(), width - 1 - widthOf(start));
  return `${start}…${end.reverse().join("")}`;
}

/** Breaks at spaces, and indents every line. */
export function wrap(text: string, indent: number, columns: number): string {
  const lines: string[] = [];
  for (const word of printable(text).split(" ")) {
    const last = lines.at(-1);
    if (last !== undefined && indent + widthOf(last) + 1 + widthOf(word) <= columns)
      lines[lines.length - 1] += ` ${word}`;
    else lines.push(word);
  }
  return lines.map((line) => `${" ".repeat(indent)}${line}\n`).join("");
}
