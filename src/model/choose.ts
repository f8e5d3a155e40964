import { SlackqError } from "./errors.js";

/** Some of `known`, from a list of them, from texts such as `invalid,failed`, or both. Nothing, if nothing is given. */
export function chosenFrom<Name extends string>(
  known: readonly Name[],
  noun: string,
  given: string | readonly string[] | undefined,
): Name[] | undefined {
  if (given === undefined) return undefined;
  const names = [given].flat().flatMap((text) => `${text}`.split(",").map((name) => name.trim()));
  const unknown = names.find((name) => !known.some((one) => one === name));
  if (unknown === undefined && names.length > 0) return known.filter((name) => names.includes(name));
  const fault = unknown === undefined ? `No ${noun} is named` : `${JSON.stringify(unknown.slice(0, 60))} is no ${noun}`;
  throw new SlackqError("usage", `${fault}. Choose from ${known.join(", ")}`);
}
