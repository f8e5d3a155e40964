import { MAX_FAULTS } from "./instance.js";
import type { ResultError } from "./result.js";

/** What is wrong with an instance: the first fault, and all of them if there are several. */
export interface Faults {
  error: ResultError;
  errors?: ResultError[];
}

export function withFaults(faults: ResultError[]): Faults {
  return faults.length > 1 ? { error: faults[0], errors: faults.slice(0, MAX_FAULTS) } : { error: faults[0] };
}

export function faultsOf({ error, errors }: Faults): ResultError[] {
  return errors ?? [error];
}

/** Where an instance stood in its file. It travels with the instance, so that its errors can say so. */
export interface Origin {
  file?: string;
  line?: number;
  /** Why it could not be read. The instance is then a stand-in, with at most its id and meta. */
  faults?: Faults;
}

/** Registered, so that a bundled copy of the solver knows it too. */
const ORIGIN = Symbol.for("slackq.origin");

/** A copy of a stand-in keeps its faults. Any other instance stays equal to its JSON, and its copies are the caller's. */
export function withOrigin<Value extends object>(instance: Value, origin: Origin): Value {
  return Object.defineProperty(instance, ORIGIN, { value: origin, enumerable: origin.faults !== undefined });
}

export function originOf(instance: unknown): Origin | undefined {
  return (instance as { [ORIGIN]?: Origin } | null | undefined)?.[ORIGIN];
}

/** Adds an instance's place in its file to an error. */
export function locate(error: ResultError, origin: Origin): ResultError {
  const { file = origin.file, line = origin.line, ...cause } = error;
  return { ...cause, ...(file === undefined ? {} : { file }), ...(line === undefined ? {} : { line }) };
}

export function locateAll(faults: Faults, origin: Origin): Faults {
  return withFaults(faultsOf(faults).map((error) => locate(error, origin)));
}
