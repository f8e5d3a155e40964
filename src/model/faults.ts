import { MAX_FAULTS } from "./limits.js";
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
