// Writes what a file's partitions say into its instances. It changes their text and parses none of it, so that all else
// reaches the readers as it was written, faults included.
import { AGENT_NAMES } from "../../../model/choices.js";
import type { Entry, EntryStream } from "../../../model/entry.js";
import { AGENT_SCALARS, INSTANCE_SCALARS } from "../../../model/fields.js";
import type { ResultError } from "../../../model/result.js";
import { quoted, type Rule, TEXT, valueFromText } from "../../../model/rules.js";
import type { Part } from "../dataset/parts.js";
import { jsonValueAt, spanOfValue } from "../identity.js";
import { keysOf, OPEN_BRACE } from "../json/scanner.js";

/** A value that a partition gives, and the field or the key of `meta` that it goes into. */
interface Supplied {
  key: string;
  name: string;
  rule: Rule;
  value: unknown;
}

/** By the path of the object that takes them, with "" for the instance itself. */
type SuppliedByPath = Map<string, Supplied[]>;

interface TextEdit {
  start: number;
  end: number;
  json: string;
}

/** `fields` are for whole instances. A table gets them as columns, and comes here with its `keys` alone. */
export function withFolders(entries: EntryStream, { fields, keys }: Part): EntryStream {
  if (!fields && !keys) return entries;
  const supplied: SuppliedByPath = new Map();
  const supply = (path: string, key: string, name: string, rule: Rule, text: string | null): void => {
    const value = text === null ? null : valueFromText(rule, text);
    supplied.set(path, [...(supplied.get(path) ?? []), { key, name, rule, value }]);
  };
  for (const [key, text] of Object.entries(fields ?? {})) {
    const [ofInstance, ofAgents] = [INSTANCE_SCALARS.get(key), AGENT_SCALARS.get(key)];
    if (key === "instance") supply("", key, "id", TEXT, text);
    else if (ofInstance) supply("", key, key, ofInstance, text);
    else if (ofAgents) for (const agent of AGENT_NAMES) supply(`agents.${agent}`, key, key, ofAgents, text);
    // Such as job=nightly, which says nothing about an instance that names its jobs itself.
    else supply("meta", key, key, TEXT, text);
  }
  for (const [key, text] of Object.entries(keys ?? {})) supply("meta", key, key, TEXT, text);
  return (async function* () {
    for await (const group of entries) yield group.map((entry) => withSupplied(entry, supplied));
  })();
}

/** In ASCII, since the text around it may be in Windows-1252. */
function jsonOf(value: unknown): string {
  const escape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(value).replace(/[\x80-\uffff]/g, escape);
}

const membersOf = (values: Supplied[]): string =>
  values.map(({ name, value }) => `${jsonOf(name)}:${jsonOf(value)}`).join();

/** For each object with keys: where the first of them starts, and where each one's value does. */
function objectsIn(text: Buffer): Map<string, { start: number; values: Map<string, number> }> {
  const objects: ReturnType<typeof objectsIn> = new Map();
  const names: string[] = [];
  for (const { name, depth, start, valueStart } of keysOf(text)) {
    if (depth > 3) continue;
    names.splice(depth - 1, Infinity, name);
    const path = names.slice(0, -1).join(".");
    if (!objects.has(path)) objects.set(path, { start, values: new Map() });
    objects.get(path)!.values.set(name, valueStart);
  }
  return objects;
}

function withSupplied(entry: Entry, supplied: SuppliedByPath): Entry {
  const { text } = entry;
  const objects = objectsIn(text);
  const top = objects.get("");
  const forMeta = supplied.get("meta");
  if (!top) return entry.error && forMeta ? { ...entry, text: Buffer.from(`{"meta":{${membersOf(forMeta)}}}`) } : entry;

  const edits: TextEdit[] = [];
  const insert = (start: number, json: string): number => edits.push({ start, end: start, json });
  const metaStart = top.values.get("meta");
  const meta = metaStart === undefined ? undefined : spanOfValue(text, metaStart);
  const metaHasKeys = meta && text[meta.start] === OPEN_BRACE && objects.has("meta");
  if (forMeta && !meta) insert(top.start, `"meta":{${membersOf(forMeta)}},`);
  else if (forMeta && meta && !metaHasKeys) {
    if (text[meta.start] === OPEN_BRACE || jsonValueAt(text, meta.start) === null) {
      edits.push({ ...meta, json: `{${membersOf(forMeta)}}` });
    } else {
      insert(meta.start, `{${membersOf(forMeta)},"meta":`);
      insert(meta.end, "}");
    }
  }

  let conflict: ResultError | undefined;
  for (const [path, values] of supplied) {
    const object = objects.get(path);
    if (!object || (path === "meta" && !metaHasKeys)) continue;
    for (const one of values) {
      const start = object.values.get(one.name);
      const own = start === undefined ? undefined : jsonValueAt(text, start);
      if (start === undefined) insert(object.start, `${membersOf([one])},`);
      else if (own === null) edits.push({ ...spanOfValue(text, start), json: jsonOf(one.value) });
      else if (!agrees(own, one)) conflict ??= conflictOf(path, own, one);
    }
  }
  return { ...entry, text: edited(text, edits), ...(conflict && !entry.error && { error: conflict }) };
}

/** R writes a single value as a list of one, and a list may give every job the same value. */
function agrees(own: unknown, { rule, value }: Supplied): boolean {
  return [own].flat().every((item) => valueFromText(rule, String(item)) === value);
}

function conflictOf(holder: string, own: unknown, { key, name, value }: Supplied): ResultError {
  const path = holder === "" ? name : `${holder}.${name}`;
  const shown = own === undefined ? "another value" : JSON.stringify(own).slice(0, 60);
  const message = `${path} is ${shown}, but the file's folder says ${quoted(`${key}=${String(value)}`)}. Change one of them`;
  return { code: "invalid_instance", message, path };
}

function edited(text: Buffer, edits: TextEdit[]): Buffer {
  const pieces: Buffer[] = [];
  let at = 0;
  for (const { start, end, json } of edits.sort((one, other) => one.start - other.start)) {
    pieces.push(text.subarray(at, start), Buffer.from(json));
    at = end;
  }
  return Buffer.concat([...pieces, text.subarray(at)]);
}
