import type { Entry } from "../../model/entry.js";
import { type Faults, locateAll, withFaults } from "../../model/faults.js";
import { hasOneAgent, VARIABLE_FIELDS } from "../../model/fields.js";
import { overridesIn } from "../../model/instance.js";
import type { ResultError, Varied } from "../../model/result.js";
import { AGENT_NAMES } from "../../model/choices.js";
import { isRecord, quoted } from "../../model/rules.js";
import { type Identity, identityOf } from "./identity.js";
import { keysOf } from "./json/scanner.js";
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
  const instance = withChanges(parsed.instance, entry);
  const path = entry.varied && variedWithoutAgent(instance, entry.varied);
  if (!path) return { instance };
  return refuse(entry, {
    code: "invalid_instance",
    message: `${path} is varied, but the instance has only agent A`,
    path,
  });
}

/** The path of a value that is varied for B, where there is no B. The result would show a value that was never used. */
export function variedWithoutAgent(instance: Record<string, unknown>, varied: Varied): string | undefined {
  return hasOneAgent(instance) ? Object.keys(varied).find((path) => path.startsWith("agents.B.")) : undefined;
}

const STEPS = new Map(Array.from(VARIABLE_FIELDS.keys(), (path) => [path, path.split(".")]));

/** With the entry's overrides and varied values. It is a copy, so that the entries of a sweep can share one parsing. */
export function withChanges(original: Record<string, unknown>, { overrides, varied }: Entry): Record<string, unknown> {
  const instance = { ...original, ...(overrides && overridesIn(overrides)) } as Record<string, unknown>;
  for (const path in varied) {
    const [top, agent, name] = STEPS.get(path) ?? [];
    const { agents } = instance;
    if (top === path) instance[path] = varied[path];
    // A missing agent is left for validation to name.
    else if (isRecord(agents) && isRecord(agents[agent])) {
      instance.agents = { ...agents, [agent]: { ...agents[agent], [name]: varied[path] } };
    }
  }
  return instance;
}

function refuse(entry: Entry, ...faults: ResultError[]): ParsedEntry {
  return { ...identityOf(entry), ...locateAll(withFaults(faults), entry) };
}

/** A table's reader does not know which of the values that it misses will be varied. */
function laterFaults({ errors = [], varied = {} }: Entry): ResultError[] {
  return errors.slice(1).filter(({ path }) => path === undefined || !Object.hasOwn(varied, path));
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
