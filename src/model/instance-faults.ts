import { MAX_FAULTS, MAX_LIST_JOBS, MAX_MATRIX_JOBS, MAX_META_BYTES } from "./limits.js";

/** What is wrong inside one field. The message continues a sentence that starts with the field's path. */
export interface Fault {
  path: (string | number)[];
  message: string;
  code?: "limit_exceeded" | "out_of_range";
}

/** The least number that has all its digits. */
export const MIN_NORMAL = 2 ** -1022;

/** Shallow enough for any recursive reader of a result. It also ends the walk of a circular value. */
const MAX_META_DEPTH = 64;

/** A value as a message shows it: briefly, whatever its size. */
export function describeValue(value: unknown): string {
  if (value === undefined) return "missing";
  if (typeof value === "string") return `the text ${JSON.stringify(shorten(value))}`;
  if (typeof value === "number" || typeof value === "boolean" || value === null) return String(value);
  if (Array.isArray(value)) return value.length === 0 ? "an empty array" : "an array";
  return typeof value === "object" ? "an object" : `a ${typeof value}`;
}

export function shorten(text: string): string {
  return text.length > 40 ? `${text.slice(0, 40).replace(/\p{Cs}$/u, "")}…` : text;
}

function mismatch(path: Fault["path"], rule: string, value: unknown): Fault {
  return { path, message: `must be ${rule}, but is ${describeValue(value)}` };
}

function tooLong(length: number, limit: number, form: string): Fault {
  return { path: [], code: "limit_exceeded", message: `has ${length} jobs, but the limit is ${limit} ${form}` };
}

function firstUnusable(values: unknown[], from: number): number {
  // Read once: as a module's variable it would be fetched again for each of millions of cells.
  const least = +MIN_NORMAL;
  for (let at = from, { length } = values; at < length; at++) {
    const value = values[at];
    if (!(typeof value === "number" && value >= least && value < Infinity)) return at;
  }
  return -1;
}

function numberFault(path: Fault["path"], value: unknown): Fault {
  if (typeof value === "number" && value > 0 && value < MIN_NORMAL) {
    return { path, code: "out_of_range", message: `is ${value}, but numbers below 2.3e-308 lose their digits` };
  }
  return mismatch(path, "a number greater than 0", value);
}

/** Adds a fault for each unusable number, after `path`, while there is room. */
function addNumberFaults(faults: Fault[], values: unknown[], ...path: number[]): Fault[] {
  for (let at = firstUnusable(values, 0); at >= 0 && faults.length < MAX_FAULTS; at = firstUnusable(values, at + 1)) {
    faults.push(numberFault([...path, at], values[at]));
  }
  return faults;
}

function listFaults(values: unknown[]): Fault[] {
  if (values.length > MAX_LIST_JOBS) return [tooLong(values.length, MAX_LIST_JOBS, "as a list")];
  return addNumberFaults([], values);
}

function matrixFaults(rows: unknown[]): Fault[] {
  const jobs = rows.length;
  if (jobs > MAX_MATRIX_JOBS) return [tooLong(jobs, MAX_MATRIX_JOBS, `as a matrix, or ${MAX_LIST_JOBS} as a list`)];
  const faults: Fault[] = [];
  for (let job = 0; job < jobs && faults.length < MAX_FAULTS; job++) {
    const row = rows[job];
    if (!Array.isArray(row)) {
      faults.push(mismatch([job], "an array with one number per position, like the first row", row));
    } else if (row.length !== jobs) {
      const message = `must have as many numbers as there are jobs, ${jobs}, but has ${row.length}`;
      faults.push({ path: [job], message });
    } else if (firstUnusable(row, 0) >= 0) addNumberFaults(faults, row, job);
  }
  return faults;
}

/**
 * No plain `workload[0]` may meet both forms. V8 would convert the lists to the matrices' kind of array, with every
 * number boxed, and then each row that passes through the same loops as those lists. The fast reader's rows are typed.
 */
export function isMatrix(workload: unknown[]): workload is number[][] {
  const first: unknown = Reflect.get(workload, 0);
  return Array.isArray(first) || first instanceof Float64Array;
}

export function workloadFaults(value: unknown): Fault[] {
  if (!Array.isArray(value) || value.length === 0) {
    return [mismatch([], "a square matrix (row = job, column = position) or an array of one number per job", value)];
  }
  return isMatrix(value) ? matrixFaults(value) : listFaults(value);
}

export function factorsFaults(value: unknown): Fault[] {
  return Array.isArray(value) ? listFaults(value) : [mismatch([], "an array of one number per position", value)];
}

export function namesFaults(value: unknown): Fault[] {
  if (!Array.isArray(value)) return [mismatch([], "an array of one string per job", value)];
  if (value.length > MAX_LIST_JOBS) return [tooLong(value.length, MAX_LIST_JOBS, "as a list")];
  const faults: Fault[] = [];
  for (let job = 0; job < value.length && faults.length < MAX_FAULTS; job++) {
    if (typeof value[job] !== "string") faults.push(mismatch([job], "a string", value[job]));
  }
  return faults;
}

/** Where an agent's lists disagree with its workload. The agent may have other faults besides. */
export function lengthFaults(agent: Record<string, unknown>): Fault[] {
  const { workload } = agent;
  const faults: Fault[] = [];
  if (!Array.isArray(workload) || workload.length === 0) return faults;
  if (agent.positionFactors && isMatrix(workload)) {
    const message = "goes only with one workload per job: a matrix already has a column for each position";
    faults.push({ path: ["positionFactors"], message });
  }
  for (const field of faults.length > 0 ? ["jobNames"] : ["positionFactors", "jobNames"]) {
    const values = agent[field];
    if (!Array.isArray(values) || values.length === workload.length) continue;
    const message = `must have as many entries as there are jobs, ${workload.length}, but has ${values.length}`;
    faults.push({ path: [field], message });
  }
  return faults;
}

export function clockFault({ method, clock }: Record<string, unknown>): Fault | undefined {
  if (method !== "published" || clock !== "machine") return undefined;
  return { path: ["clock"], message: 'must be "agent" for the published method; the exact method takes either clock' };
}

function metaLimit(message: string): Fault {
  return { path: [], code: "limit_exceeded", message };
}

/** `meta` is returned unchanged, also through Redis, so it may hold only what JSON keeps. */
export function metaFault(meta: unknown): Fault | undefined {
  if (meta === undefined) return undefined;
  const tooLarge = metaLimit(`is larger than the limit of ${MAX_META_BYTES} bytes as JSON`);
  // Never more than the true size, so that a huge value is refused before all of it is read.
  let bytes = 0;

  function visit(value: unknown, path: Fault["path"]): Fault | undefined {
    bytes += typeof value === "string" ? value.length + 1 : 1;
    if (bytes > MAX_META_BYTES) return tooLarge;
    if (value === null || typeof value === "string" || typeof value === "boolean" || Number.isFinite(value)) {
      return undefined;
    }
    const isArray = Array.isArray(value);
    if (!isArray && !isPlainObject(value)) {
      return mismatch(path, "plain JSON: a string, finite number, boolean, null, array or plain object", value);
    }
    if (path.length >= MAX_META_DEPTH) return metaLimit(`is circular, or nested more than ${MAX_META_DEPTH} deep`);
    for (const [key, child] of isArray ? value.entries() : Object.entries(value)) {
      if (key === "__proto__") return { path, message: 'must not have a key named "__proto__"' };
      if (child === undefined && !isArray) continue;
      if (typeof key === "string") bytes += key.length;
      const fault = visit(child, [...path, key]);
      if (fault) return fault;
    }
    return undefined;
  }

  return visit(meta, []) ?? (isTooLong(JSON.stringify(meta)) ? tooLarge : undefined);
}

/** A UTF-16 unit takes at most three bytes, so most texts need no encoding. */
function isTooLong(json: string): boolean {
  return 3 * json.length > MAX_META_BYTES && new TextEncoder().encode(json).length > MAX_META_BYTES;
}

function isPlainObject(value: unknown): value is object {
  if (typeof value !== "object" || value === null) return false;
  // Not compared with Object.prototype, of which each realm has its own.
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}
