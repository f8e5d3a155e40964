import { BACKSLASH, CLOSE_BRACE, COLON, isSpace, LF, OPEN_BRACE, QUOTE, SLASH, STAR } from "./scanner.js";

export interface Key {
  name: string;
  /** How many objects enclose it: 1 for a key of the outermost. */
  depth: number;
  /** Where its own object opens. */
  objectStart: number;
  start: number;
  valueStart: number;
}

const LONGEST_KEY_BYTES = 256;

/** Lists the keys in JSON text, sound or not. It leaps from quote to brace, so a matrix costs next to nothing. */
export function* keysOf(text: Buffer): Generator<Key> {
  const find = (byte: number, from: number): number => text.indexOf(byte, from) >>> 0;
  const marks = [QUOTE, OPEN_BRACE, CLOSE_BRACE, SLASH];
  const next = marks.map((byte) => find(byte, 0));
  const objects: number[] = [];
  for (let at = 0; at < text.length;) {
    for (let i = 0; i < marks.length; i++) if (next[i] < at) next[i] = find(marks[i], at);
    const start = Math.min(...next);
    at = start + 1;
    if (text[start] === OPEN_BRACE) objects.push(start);
    else if (text[start] === CLOSE_BRACE) {
      objects.pop();
      if (objects.length === 0) return;
    } else if (text[start] === SLASH) {
      if (text[at] === SLASH) at = find(LF, at);
      else if (text[at] === STAR) at = (text.indexOf("*/", at + 1) >>> 0) + 2;
    } else if (text[start] === QUOTE) {
      let end = find(QUOTE, at);
      while (isEscaped(text, end)) end = find(QUOTE, end + 1);
      at = end + 1;
      while (isSpace(text[at])) at++;
      if (text[at] !== COLON || end - start > LONGEST_KEY_BYTES) continue;
      const name = text.toString("utf8", start + 1, end);
      yield { name, depth: objects.length, objectStart: objects.at(-1) ?? 0, start, valueStart: at + 1 };
    }
  }
}

function isEscaped(text: Buffer, quote: number): boolean {
  let before = quote - 1;
  while (text[before] === BACKSLASH) before--;
  return (quote - before) % 2 === 0;
}
