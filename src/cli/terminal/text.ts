// Fits text to the terminal's width.
import { printable } from "../../formats/write/wording.js";
import stringWidth from "string-width";

export const DEFAULT_WIDTH = 100;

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

const CONTINUED = " \\";

/** Breaks an example before a flag, and so that it can still be pasted into a shell. */
function foldExample(line: string, columns: number): string {
  const lines: string[] = [];
  for (const part of line.split(/ (?=-)/)) {
    const last = lines.length - 1;
    if (last < 0) lines.push(part);
    else if (`${lines[last]} ${part}${CONTINUED}`.length <= columns) lines[last] += ` ${part}`;
    else lines.push(`    ${part}`);
  }
  return lines.join(`${CONTINUED}\n`);
}

/** Commander fits its own part of the help to the terminal, but not the text that a command adds. */
export function foldHelp(text: string, columns: number): string {
  const fold = (line: string): string => {
    if (line.length <= columns) return line;
    if (line.startsWith("  slackq ")) return foldExample(line, columns);
    const longestWord = Math.max(...line.split(" ").map((word) => word.length));
    const indent = Math.max(0, Math.min(line.search(/\S/), columns - longestWord));
    return wrap(line.trimStart(), indent, columns).trimEnd();
  };
  return text.split("\n").map(fold).join("\n");
}
