import type { Entry } from "../../model/entry.js";
import { type Faults, withFaults } from "../../model/faults.js";
import { locateAll } from "../../model/origin.js";
import type { ResultError } from "../../model/result.js";
import { AGENT_NAMES } from "../../model/choices.js";
import { isRecord, quoted } from "../../model/rules.js";
import { type Identity, identityOf } from "./identity.js";
import { keysOf } from "./json/keys.js";
import { parseJson } from "./json/parse.js";
import { tidyInstance } from "./json/tidy.js";

export type ParsedEntry = { instance: unknown } | (Faults & Identity);

/** What an entry's text says by itself. */
export function parseText(entry: Entry): ParsedEntry {
  const parsed = parseJson(entry);
  if ("error" in parsed) return refuse(entry, parsed.error);
  const instance = parsed.value;
  if (!isRecord(instance)) return { instance };

  // Each key has a colon, so where the two counts agree no key was repeated, and the search can be spared.
  const repeated = countColons(parsed.json) === countKeys(instance) ? undefined : findRepeatedKey(entry);
  if (repeated) return refuse(entry, repeated);
  if (mayHaveLostDigits(instance.id) || mayHaveLostDigits(instance.meta)) {
    const { id = instance.id, meta = instance.meta } = identityOf(entry);
    if (id !== undefined) instance.id = id;
    if (meta !== undefined) instance.meta = meta;
  }
  tidyInstance(instance);
  return { instance };
}

/** The instance that an entry stands for, with its overrides and varied values, not yet validated. */
export function parseEntry(entry: Entry): ParsedEntry {
  return parseEntryBy(parseText, entry);
}

/** `parse` may give what `parseText` gave for the same text before. */
export function parseEntryBy(parse: typeof parseText, entry: Entry): ParsedEntry {
  if (entry.error) return refuse(entry, entry.error, ...laterFaults(entry));
  const parsed = parse(entry);
  if ("error" in parsed || !isRecord(parsed.instance) || !(entry.overrides || entry.varied)) return parsed;
  // What is set here is set in a copy, so that the entries of a sweep can share one parsing.
  const instance = { ...parsed.instance };
  if (isRecord(instance.agents)) {
    const agents = (instance.agents = { ...instance.agents });
    for (const name of AGENT_NAMES) if (isRecord(agents[name])) agents[name] = { ...agents[name] };
  }
  if (entry.overrides?.method) instance.method = entry.overrides.method;
  if (entry.overrides?.clock) instance.clock = entry.overrides.clock;
  if (entry.overrides?.interleave !== undefined) instance.interleave = entry.overrides.interleave;
  if (entry.overrides?.effort !== undefined) instance.effort = entry.overrides.effort;
  if (entry.varied) for (const path in entry.varied) setField(instance, path, entry.varied[path]);
  return { instance };
}

function refuse(entry: Entry, ...faults: ResultError[]): ParsedEntry {
  return { ...identityOf(entry), ...locateAll(withFaults(faults), entry) };
}

/** A table's reader does not know which of the values that it misses will be varied. */
function laterFaults({ errors = [], varied = {} }: Entry): ResultError[] {
  return errors.slice(1).filter(({ path }) => path === undefined || !Object.hasOwn(varied, path));
}

/** A missing parent is left for validation to name. Only own fields are followed, as `verify` takes paths from files. */
export function setField(instance: Record<string, unknown>, path: string, value: unknown): void {
  const names = path.split(".");
  const field = names.pop() ?? "";
  let parent: unknown = instance;
  for (const name of names) parent = isRecord(parent) && Object.hasOwn(parent, name) ? parent[name] : undefined;
  if (isRecord(parent)) parent[field] = value;
}

function countColons(json: string): number {
  let count = 0;
  for (let at = json.indexOf(":"); at >= 0; at = json.indexOf(":", at + 1)) count++;
  return count;
}

function countKeys(instance: Record<string, unknown>): number {
  const keysIn = (value: unknown): number => (isRecord(value) ? Object.keys(value).length : 0);
  const { agents } = instance;
  let count = keysIn(instance) + keysIn(instance.meta) + keysIn(agents);
  if (isRecord(agents)) for (const name of AGENT_NAMES) count += keysIn(agents[name]);
  return count;
}

/** JSON.parse keeps the last of two values in silence, and an agent pasted twice as "A" would pass unseen. */
function findRepeatedKey(entry: Entry): ResultError | undefined {
  const seen = new Set<string>();
  const names: string[] = [];
  for (const key of keysOf(entry.text)) {
    names.splice(key.depth - 1, Infinity, key.name);
    if (key.depth > 1 && names[0] !== "agents") continue;
    const place = `${key.objectStart} ${key.name}`;
    if (seen.has(place)) {
      const path = names.join(".");
      return { code: "invalid_instance", message: `The field ${quoted(path)} is given twice. Keep one`, path };
    }
    seen.add(place);
  }
  return undefined;
}

export function mayHaveLostDigits(value: unknown, depth = 0): boolean {
  if (typeof value === "number") return !(Math.abs(value) <= Number.MAX_SAFE_INTEGER);
  if (typeof value !== "object" || value === null) return false;
  return depth > 32 || Object.values(value).some((inner) => mayHaveLostDigits(inner, depth + 1));
}
