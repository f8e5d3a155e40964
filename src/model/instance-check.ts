// The careful check of an instance: it takes anything, and names every fault with advice.
import { distance } from "fastest-levenshtein";
import { AGENT_NAMES } from "./choices.js";
import { messageOf } from "./errors.js";
import { type Faults, locateAll, originOf, withFaults } from "./faults.js";
import { AGENT_FIELDS, type InputField, INSTANCE_FIELDS } from "./fields.js";
import {
  clockFault,
  combinationFaults,
  type Fault,
  lengthFaults,
  metaFault,
  mismatch,
  shorten,
  valueFaults,
} from "./instance-faults.js";
import { type Instance, MAX_FAULTS } from "./instance.js";
import type { Result, ResultError } from "./result.js";
import { isRecord } from "./rules.js";

export type Checked = { instance: Instance; error?: undefined } | ({ instance?: undefined } & Faults);

type Path = Fault["path"];

/** For each depth of an instance: the names that it knows, how a message calls that place, and what must stand there. */
const LEVELS = [
  level(["id", "meta", ...namesOf(INSTANCE_FIELDS), "agents"], "at the top of the instance", [
    ...namesOf(INSTANCE_FIELDS.filter(({ optional }) => !optional)),
    "agents",
  ]),
  level(AGENT_NAMES, "inside agents", AGENT_NAMES),
  level(
    namesOf(AGENT_FIELDS),
    "inside agents.A and agents.B",
    namesOf(AGENT_FIELDS.filter(({ optional }) => !optional)),
  ),
];

function namesOf(fields: readonly InputField[]): string[] {
  return fields.map(({ name }) => name);
}

function level(names: readonly string[], home: string, required: readonly string[]) {
  return { names, home, expected: `an object with ${required.slice(0, -1).join(", ")} and ${required.at(-1)}` };
}

/** A copy of the instance that shares its lists, or what is wrong with it. Never throws. */
export function checkInstance(input: unknown): Checked {
  try {
    const check = new Check();
    const instance = check.instance(input);
    if (instance) return { instance };
    const origin = originOf(input);
    const faults = origin?.faults ?? withFaults(check.errors(input));
    return origin ? locateAll(faults, origin) : faults;
  } catch (cause) {
    // A getter or a proxy can throw while it is read.
    return { error: { code: "invalid_instance", message: `the instance could not be read: ${messageOf(cause)}` } };
  }
}

/** One walk through an instance, which gathers its faults. */
class Check {
  readonly #faults: Fault[] = [];
  /** Each with the field that was probably meant. */
  readonly #unknown: (Fault & { meant?: string })[] = [];

  instance(input: unknown): Instance | undefined {
    if (!this.#isObject(input, [])) return undefined;
    const { id, meta, agents } = input;
    if (id !== undefined && !isId(id)) this.#add(["id"], [mismatch([], ID_RULE, id)]);
    this.#add(["meta"], [metaFault(meta)]);
    const instance = this.#fields(input, INSTANCE_FIELDS, [], { id, meta });
    if (this.#isObject(agents, ["agents"])) {
      instance.agents = { A: this.#agent(agents.A, ["agents", "A"]), B: this.#agent(agents.B, ["agents", "B"]) };
      this.#findUnknown(agents, ["agents"]);
    }
    this.#findUnknown(input, []);
    this.#add([], [clockFault(instance)]);
    if (this.#isSound) this.#add([], combinationFaults(instance as Instance));
    return this.#isSound ? (instance as Instance) : undefined;
  }

  /** Unknown fields come first. A misspelt or misplaced field is also a missing one, which goes without saying. */
  errors(input: unknown): ResultError[] {
    const isMeant = ({ path }: Fault): boolean =>
      this.#unknown.some(({ meant }) => meant !== undefined && meant === path.at(-1)) &&
      valueAt(input, path) === undefined;
    const faults = [...this.#unknown, ...this.#faults.filter((fault) => !isMeant(fault))];
    return faults.map((fault): ResultError => {
      const { code = "invalid_instance", message } = fault;
      const path = formatPath(fault.path);
      return fault.path.length > 0
        ? { code, message: `${path} ${message}`, path }
        : { code, message: `an instance ${message}` };
    });
  }

  get #isSound(): boolean {
    return this.#faults.length + this.#unknown.length === 0;
  }

  #agent(input: unknown, path: Path): unknown {
    if (!this.#isObject(input, path)) return undefined;
    const agent = this.#fields(input, AGENT_FIELDS, path, {});
    this.#findUnknown(input, path);
    // A list that is over the limit has had its fault.
    const isNew = (fault: Fault): boolean =>
      this.#faults.every((one) => one.path.join() !== [...path, ...fault.path].join());
    this.#add(path, lengthFaults(agent).filter(isNew));
    return agent;
  }

  #fields(input: Record<string, unknown>, fields: readonly InputField[], path: Path, copy: Record<string, unknown>) {
    for (const field of fields) {
      const value = input[field.name];
      if (value === undefined && field.optional) continue;
      copy[field.name] = value;
      const faults = valueFaults(field, value);
      if (faults.length > 0) this.#add([...path, field.name], faults);
    }
    return copy;
  }

  #isObject(value: unknown, path: Path): value is Record<string, unknown> {
    if (!isRecord(value)) this.#faults.push(mismatch(path, LEVELS[path.length].expected, value));
    return isRecord(value);
  }

  #add(parent: Path, faults: (Fault | undefined)[]): void {
    for (const fault of faults) if (fault) this.#faults.push({ ...fault, path: [...parent, ...fault.path] });
  }

  #findUnknown(input: Record<string, unknown>, path: Path): void {
    const { names } = LEVELS[path.length];
    for (const key in input) {
      if (names.includes(key) || this.#unknown.length >= MAX_FAULTS) continue;
      const home = LEVELS.find((other) => other.names.includes(key))?.home;
      const meant = home ? key : nearestName(shorten(key), names);
      let advice = `the fields here are ${names.join(", ")}`;
      if (meant) advice = home ? `it belongs ${home}` : `did you mean "${meant}"?`;
      this.#unknown.push({
        code: "unknown_field",
        path: [...path, key],
        message: `is not a known field; ${advice}`,
        meant,
      });
    }
  }
}

/** The closest name, if it is close enough to be what was meant. */
function nearestName(name: string, known: readonly string[]): string | undefined {
  const given = name.toLowerCase();
  const unlikeness = (field: string): number => {
    const edits = distance(given, field.toLowerCase()) / Math.max(given.length, field.length);
    return given.length > 3 && field.toLowerCase().includes(given) ? edits / 2 : edits;
  };
  const nearest = known.reduce((best, field) => (unlikeness(field) < unlikeness(best) ? field : best));
  return unlikeness(nearest) < 0.5 ? nearest : undefined;
}

export const ID_RULE = "a string or a finite number";

function isId(id: unknown): id is string | number {
  return typeof id === "string" || Number.isFinite(id);
}

/** As much of `id` and `meta` as a result can carry, from input that may be anything. */
export function usableIdentity(input: unknown): Pick<Result, "id" | "meta"> {
  const identity: Pick<Result, "id" | "meta"> = {};
  try {
    const { id, meta } = input as Record<string, unknown>;
    if (isId(id)) identity.id = id === 0 ? 0 : id;
    if (meta !== undefined && !metaFault(meta)) identity.meta = meta;
  } catch {
    // The result's error already says that the input is unreadable.
  }
  return identity;
}

/** Such as `agents.A.workload[2][0]`. */
export function formatPath(path: readonly PropertyKey[]): string {
  const step = (key: PropertyKey, depth: number): string =>
    typeof key === "number" ? `[${key}]` : `${depth > 0 ? "." : ""}${shorten(String(key))}`;
  return path.map(step).join("");
}

export function valueAt(input: unknown, path: readonly PropertyKey[]): unknown {
  return path.reduce((value, key) => (value as Record<PropertyKey, unknown> | undefined)?.[key], input);
}
