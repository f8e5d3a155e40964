/** How many bytes of a line the questions below may see. A fixed number, so that no answer depends on read sizes. */
export const LOOKAHEAD_BYTES = 128;

/** An object whose first key belongs at the top of an instance or a result. */
const TOP_OBJECT =
  /^\{\s*"(id|kappa|deteriorationRate|bound|agents|method|clock|minLastShare|meta|index|status|order|cost)"/;
const JSON_GOES_ON = /^(["{}[\],:/\d-]|(true|false|null)\b)/;
/** Objects, perhaps after other values; unlike `[13,97],[43,…`, which is the back half of a broken line. */
const LIST_OF_OBJECTS = /^\[(\s*([{\]/]|$)|[ \t]*\r?\n|([^[\]{}"]|"[^"]*"|\[[^[\]]*\])*,\s*\{)/;

/** Where an unfinished value stands when a new line begins. */
export interface OpenValue {
  /** The new line is indented no deeper than the value's first. */
  outdented: boolean;
  /** The value has one line so far, and that line holds more than a bracket. */
  oneFullLine: boolean;
  /** The values before it had a line each, or the file's name says that they do. */
  amongLines: boolean;
  /** JSON's grammar allows a value here. */
  expectsValue: boolean;
}

/** Whether the value is broken, and `line` starts the next one. Brackets cannot tell, so the layout has to. */
export function startsAnother(line: string, open: OpenValue): boolean {
  if (!open.outdented) return false;
  if (open.oneFullLine && (open.amongLines || !JSON_GOES_ON.test(line))) return true;
  return line.startsWith("{") && (!open.expectsValue || TOP_OBJECT.test(line));
}

export function opensBatchArray(ahead: string, amongLines: boolean): boolean {
  return LIST_OF_OBJECTS.test(amongLines ? ahead.split("\n", 1)[0] : ahead);
}

/** Whether more of an object follows its end: it had a brace too many, and must not be solved without the rest. */
export function objectGoesOn(ahead: string): boolean {
  return /^[\s,]*("[^"\n]*"\s*:|\})/.test(ahead);
}
