// The careful check of an instance: it takes anything, and names every fault with advice.
import { distance } from "fastest-levenshtein";
import { AGENT_NAMES } from "./choices.js";
import { clockFault, combinationFaults, describeJob, lengthFaults } from "./cross-checks.js";
import { messageOf } from "./errors.js";
import { type Faults, locateAll, originOf, withFaults } from "./faults.js";
import { AGENT_FIELDS, hasOneAgent, type InputField, INSTANCE_FIELDS, isNeeded } from "./fields.js";
import { type Fault, metaFault, mismatch, shorten, valueFaults } from "./instance-faults.js";
import { type GeneralInstance, MAX_FAULTS } from "./instance.js";
import type { Result, ResultError } from "./result.js";
import { isRecord } from "./rules.js";

export type Checked = { instance: GeneralInstance; error?: undefined } | ({ instance?: undefined } & Faults);

type Path = Fault["path"];

const namesOf = (fields: readonly InputField[]): string[] => fields.map(({ name }) => name);
const requiredOf = (fields: readonly InputField[]): string[] => namesOf(fields.filter(({ optional }) => !optional));

/** For each depth of an instance: the names that it knows, those that it needs, and how a message calls that place. */
const LEVELS: { names: readonly string[]; required: readonly string[]; home: string }[] = [
  {
    names: ["id", "meta", ...namesOf(INSTANCE_FIELDS), "agents"],
    required: [...requiredOf(INSTANCE_FIELDS), "agents"],
    home: "at the top of the instance",
  },
  { names: AGENT_NAMES, required: AGENT_NAMES, home: "inside agents" },
  { names: namesOf(AGENT_FIELDS), required: requiredOf(AGENT_FIELDS), home: "inside agents.A and agents.B" },
];

/** A copy of the instance that shares its lists, or what is wrong with it. Never throws. */
export function checkInstance(input: unknown): Checked {
  try {
    const check = new Check(input);
    const instance = check.instance();
    if (instance) return { instance };
    const origin = originOf(input);
    const faults = origin?.faults ?? withFaults(check.errors());
    return origin ? locateAll(faults, origin) : faults;
  } catch (cause) {
    // A getter or a proxy can throw while it is read.
    return { error: { code: "invalid_instance", message: `the instance could not be read: ${messageOf(cause)}` } };
  }
}

/** One walk through an instance, which gathers its faults. */
class Check {
  readonly #input: unknown;
  readonly #faults: Fault[] = [];
  /** Each with the field that was probably meant. */
  readonly #unknown: (Fault & { meant?: string })[] = [];

  constructor(input: unknown) {
    this.#input = input;
  }

  instance(): GeneralInstance | undefined {
    const input = this.#input;
    if (!this.#isObject(input, [])) return undefined;
    const { id, meta, agents } = input;
    if (id !== undefined && !isId(id)) this.#add(["id"], [mismatch([], ID_RULE, id)]);
    this.#add(["meta"], [metaFault(meta)]);
    const instance: Record<string, unknown> = { id, meta };
    this.#copyFields(input, INSTANCE_FIELDS, [], instance);
    if (this.#isObject(agents, ["agents"])) {
      const A = this.#agent(agents.A, ["agents", "A"]);
      instance.agents = hasOneAgent(input) ? { A } : { A, B: this.#agent(agents.B, ["agents", "B"]) };
      if (A && agents.B === undefined && !hasOneAgent(input)) {
        this.#faults.at(-1)!.message += ". For one agent, leave out the bound too";
      }
      this.#findUnknown(agents, ["agents"]);
    }
    this.#findUnknown(input, []);
    this.#add([], [clockFault(instance)]);
    if (this.#isSound) this.#add([], combinationFaults(instance as GeneralInstance));
    return this.#isSound ? (instance as GeneralInstance) : undefined;
  }

  /** Unknown fields come first. A misspelt or misplaced field is also a missing one, which goes without saying. */
  errors(): ResultError[] {
    const isMeant = ({ path }: Fault): boolean =>
      this.#unknown.some(({ meant }) => meant !== undefined && meant === path.at(-1)) &&
      valueAt(this.#input, path) === undefined;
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
    const agent = {};
    this.#copyFields(input, AGENT_FIELDS, path, agent);
    this.#findUnknown(input, path);
    // A list that is over the limit has had its fault.
    const isNew = (fault: Fault): boolean =>
      this.#faults.every((one) => one.path.join() !== [...path, ...fault.path].join());
    this.#add(path, lengthFaults(agent).filter(isNew));
    return agent;
  }

  #copyFields(
    holder: Record<string, unknown>,
    fields: readonly InputField[],
    path: Path,
    copy: Record<string, unknown>,
  ): void {
    for (const field of fields) {
      const value = holder[field.name];
      if (value === undefined && !isNeeded(field, this.#input as Record<string, unknown>, holder)) continue;
      copy[field.name] = value;
      for (const fault of valueFaults(field, value)) {
        const [job] = fault.path;
        if (field.wider && typeof job === "number") fault.message += `, for ${describeJob(holder, job)}`;
        this.#add([...path, field.name], [fault]);
      }
    }
  }

  #isObject(value: unknown, path: Path): value is Record<string, unknown> {
    if (isRecord(value)) return true;
    const { required } = LEVELS[path.length];
    this.#faults.push(
      mismatch(path, `an object with ${required.slice(0, -1).join(", ")} and ${required.at(-1)}`, value),
    );
    return false;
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
