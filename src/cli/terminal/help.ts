import { wrap } from "./text.js";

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
