import { InvalidArgumentError } from "commander";
import { plainNumber } from "../../model/rules.js";

/** Parses a flag's value. Its range is checked where it is used. */
export function asNumber(text: string): number {
  const value = plainNumber(text);
  if (value === undefined) throw new InvalidArgumentError("It must be a number, such as 1000 or 1e-6.");
  return value;
}

export function positiveNumber(text: string): number {
  const value = asNumber(text);
  if (value > 0 && value < Infinity) return value;
  throw new InvalidArgumentError("It must be a number above 0.");
}

export const wholeNumber =
  (least: number, most: number) =>
  (text: string): number => {
    const value = asNumber(text);
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    throw new InvalidArgumentError(`It must be a whole number from ${least}${most < Infinity ? ` to ${most}` : ""}.`);
  };

/** Collects the values of a flag that may be repeated. */
export const repeated = (spec: string, specs: string[] = []): string[] => [...specs, spec];
