// Both ways from an entry to a checked instance.
import { checkDraft, readDraft } from "../../src/formats/read/json/fast/read-fast.js";
import { parseEntry } from "../../src/formats/read/parse-entry.js";
import type { Entry } from "../../src/model/entry.js";
import { checkInstance } from "../../src/model/instance-check.js";

export const entryOf = (instance: unknown): Entry => ({ text: Buffer.from(JSON.stringify(instance)) });

export function carefully(entry: Entry) {
  const parsed = parseEntry(entry);
  return "error" in parsed ? parsed : checkInstance(parsed.instance);
}

export function quickly(entry: Entry) {
  const draft = readDraft(entry.text);
  const instance = draft && checkDraft(draft, entry);
  const withPlainRows = (_: string, value: unknown) => (value instanceof Float64Array ? [...value] : value);
  return instance && JSON.parse(JSON.stringify(instance, withPlainRows));
}
