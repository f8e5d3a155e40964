// A batch's labels: its user's own words for it, by which it can be found again.
import { SlackqError } from "./errors.js";

export type Labels = Record<string, string>;

/** Every script reads a batch's whole record, so its labels must stay small. */
const MAX_LABELS = 20;
const KEY = /^[\p{L}\p{N}][\p{L}\p{M}\p{N}_./-]{0,62}$/u;
const VALUE = /^[^\p{Cc}\p{Cs}]{0,200}$/u;

const KEY_RULE = "A key is a letter or digit, and then up to 62 letters, digits or any of _ . / -";
const VALUE_RULE = "A value is text of up to 200 characters, without control characters";

function refuse(label: string, rule: string): never {
  const shown = JSON.stringify(label.length > 60 ? `${label.slice(0, 60)}…` : label);
  throw new SlackqError("usage", `The label ${shown} will not do. ${rule}`);
}

/** For labels that a caller gives as an object. */
export function checkLabels(given: unknown = {}): Labels {
  // A Map or a list would pass for no labels, and as a filter would match every batch.
  if (Object.prototype.toString.call(given) !== "[object Object]") {
    throw new SlackqError("usage", 'Labels are an object of texts, such as { team: "north" }');
  }
  const pairs = Object.entries(given as object);
  if (pairs.length > MAX_LABELS) throw new SlackqError("usage", `A batch has at most ${MAX_LABELS} labels`);
  for (const [key, value] of pairs) {
    if (!KEY.test(key)) refuse(key, KEY_RULE);
    if (typeof value !== "string" || !VALUE.test(value)) refuse(key, VALUE_RULE);
  }
  return Object.fromEntries(pairs);
}

/** From texts such as `team=north`. The first `=` ends the key. */
export function parseLabels(specs: string | string[] = []): Labels {
  const labels = new Map<string, string>();
  for (const spec of [specs].flat()) {
    const at = spec.indexOf("=");
    if (at < 0) refuse(spec, "Write KEY=VALUE, as in team=north");
    const [key, value] = [spec.slice(0, at), spec.slice(at + 1)];
    if ((labels.get(key) ?? value) !== value) refuse(key, "It is given twice, and a key has one value");
    labels.set(key, value);
  }
  return checkLabels(Object.fromEntries(labels));
}

export const labelTexts = (labels: Labels = {}): string[] => Object.entries(labels).map((pair) => pair.join("="));
