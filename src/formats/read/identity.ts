import type { Entry } from "../../model/entry.js";
import { MAX_META_BYTES } from "../../model/instance.js";
import type { Result } from "../../model/result.js";
import { decodeText } from "./detect.js";
import { isSpace, keysOf, LF, OPEN_BRACE, OPEN_BRACKET, Scanner } from "./json/scanner.js";
import { asPlainJson } from "./json/parse.js";

export type Identity = Pick<Result, "id" | "meta" | "varied">;

/** Room for the largest `meta`, however it is indented or escaped. */
const LONGEST_VALUE_BYTES = 16 * MAX_META_BYTES;

/** What tells a caller which instance a result belongs to, found without parsing the instance, which may be broken. */
export function identityOf(entry: Entry): Identity {
  let id: unknown;
  let meta: unknown;
  for (const key of keysOf(entry.text)) {
    if (key.depth !== 1) continue;
    if (key.name === "id") id = jsonValueAt(entry.text, key.valueStart);
    else if (key.name === "meta") meta = jsonValueAt(entry.text, key.valueStart, MAX_META_BYTES);
    if (id !== undefined && meta !== undefined) break;
  }
  // R writes each single value as an array of one.
  if (Array.isArray(id) && id.length === 1) [id] = id as unknown[];
  const identity: Identity = {};
  if (typeof id === "string" || typeof id === "number") identity.id = id;
  if (meta !== undefined) identity.meta = meta;
  if (entry.varied) identity.varied = entry.varied;
  return identity;
}

/** The values of a sweep share one text, which is searched once. */
export function identitiesOf(entries: Entry[]): Identity[] {
  let own: Identity = {};
  return entries.map(({ text, varied }, at) => {
    if (text !== entries[at - 1]?.text) own = identityOf({ text });
    return varied ? { ...own, varied } : own;
  });
}

/** Where the value lies that follows `from`. It is empty if no value can be made out. */
export function spanOfValue(text: Buffer, from: number): { start: number; end: number } {
  let start = from;
  while (isSpace(text[start])) start++;
  const bytes = text.subarray(start, start + LONGEST_VALUE_BYTES);
  const bracketed = bytes[0] === OPEN_BRACE || bytes[0] === OPEN_BRACKET;
  return {
    start,
    end: start + (bracketed ? closingOf(bytes) : (SCALAR.exec(bytes.toString("latin1"))?.[0].length ?? 0)),
  };
}

/** Undefined if it is broken or too long. */
export function jsonValueAt(text: Buffer, from: number, maxJsonBytes = LONGEST_VALUE_BYTES): unknown {
  const { start, end } = spanOfValue(text, from);
  const source = decodeText(text.subarray(start, end));
  try {
    const value: unknown = JSON.parse(asPlainJson(source ?? ""));
    return Buffer.byteLength(JSON.stringify(value)) <= maxJsonBytes ? value : undefined;
  } catch {
    return undefined;
  }
}

/** A number needs something after it: at the end of a text that is cut short, 12 may be the start of 1234. */
const SCALAR = /^"[^"\\]*(?:\\.[^"\\]*)*"|^[\w.+-]+(?=[\s,}/])/;

function closingOf(bytes: Buffer): number {
  const scanner = new Scanner();
  let at = scanner.advance(bytes, 0);
  while (scanner.depth > 0 && bytes[at] === LF) {
    scanner.endLine();
    at = scanner.advance(bytes, at + 1);
  }
  return at;
}
