// What can be wrong with one field's value. Both JSON readers ask here.
import { type InputField, takesNulls } from "./fields.js";
import { isMatrix, MAX_FAULTS, MAX_LIST_JOBS, MAX_MATRIX_JOBS, MAX_META_BYTES, MIN_NORMAL } from "./instance.js";
import { POSITIVE } from "./rules.js";

/** The message continues a sentence that starts with the path. */
export interface Fault {
  path: (string | number)[];
  message: string;
  code?: "limit_exceeded" | "out_of_range" | "unknown_field";
}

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

export function mismatch(path: Fault["path"], rule: string, value: unknown): Fault {
  return { path, message: `must be ${rule}, but is ${describeValue(value)}` };
}

function tooLong(length: number, limit: number, form: string): Fault {
  return { path: [], code: "limit_exceeded", message: `has ${length} jobs, but the limit is ${limit} ${form}` };
}

/** A loop of its own, because a call for each of 4,000,000 workloads would cost more than solving. */
function firstNotPositive(values: unknown[], from: number): number {
  // Read once: as a module's variable it would be fetched again for each of millions of cells.
  const least = +MIN_NORMAL;
  for (let at = from, { length } = values; at < length; at++) {
    const value = values[at];
    if (!(typeof value === "number" && value >= least && value < Infinity)) return at;
  }
  return -1;
}

function firstRefused(field: InputField, values: unknown[], from: number): number {
  if (field.range === POSITIVE.range && field.shape !== "oneOrList") return firstNotPositive(values, from);
  for (let at = from; at < values.length; at++) {
    if (!field.accepts(values[at]) && !(values[at] === null && takesNulls(field))) return at;
  }
  return -1;
}

/** Adds a fault for each refused item of a list, or of a matrix's `row`, while there is room. */
function addItemFaults(faults: Fault[], field: InputField, values: unknown[], row?: number): Fault[] {
  for (let at = -1; faults.length < MAX_FAULTS && (at = firstRefused(field, values, at + 1)) >= 0;) {
    const [path, value] = [row === undefined ? [at] : [row, at], values[at]];
    if (!field.accepts(value)) faults.push(mismatch(path, field.expectedInJson, value));
    else
      faults.push({
        path,
        code: "out_of_range",
        message: `is ${String(value)}, but numbers below 2.3e-308 lose their digits`,
      });
  }
  return faults;
}

function matrixFaults(field: InputField, rows: unknown[]): Fault[] {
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
    } else addItemFaults(faults, field, row, job);
  }
  return faults;
}

/** What is wrong with a field's value by itself. The paths start inside the value. */
export function valueFaults(field: InputField, value: unknown): Fault[] {
  const { shape, type, per = "job" } = field;
  if (shape === "one" || (shape === "oneOrList" && !Array.isArray(value))) {
    if (field.accepts(value)) return [];
    return [mismatch([], `${field.expectedInJson}${shape === "one" ? "" : ", or an array of one per job"}`, value)];
  }
  if (!Array.isArray(value) || (shape === "listOrMatrix" && value.length === 0)) {
    const list = `an array of one ${type === "number" ? "number" : "string"} per ${per}`;
    return [mismatch([], shape === "list" ? list : `a square matrix (row = job, column = position) or ${list}`, value)];
  }
  if (shape === "listOrMatrix" && isMatrix(value)) return matrixFaults(field, value);
  if (value.length > MAX_LIST_JOBS) return [tooLong(value.length, MAX_LIST_JOBS, "as a list")];
  return addItemFaults([], field, value);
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
