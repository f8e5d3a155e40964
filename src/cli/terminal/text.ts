import { printable } from "../../formats/write/wording.js";

import stringWidth from "string-width";

export const DEFAULT_COLUMNS = 100;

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
