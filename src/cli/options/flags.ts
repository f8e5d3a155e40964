// Parsers of flags' values, and the flags that stand for settings.
import { type Command, InvalidArgumentError, Option } from "commander";
import type { InputField } from "../../model/fields.js";
import { plainNumber, type Scalar, valueFromText } from "../../model/rules.js";
import {
  flagOf,
  resolveSettings,
  type Setting,
  type SettingName,
  SETTINGS,
  type Settings,
  variableOf,
} from "../../shared/settings.js";

/** Parses a flag's value. Its range is checked where it is used. */
export function asNumber(text: string): number {
  const value = plainNumber(text);
  if (value === undefined) throw new InvalidArgumentError("It must be a number, such as 1000 or 1e-6.");
  return value;
}

export const parserOf =
  (field: InputField) =>
  (text: string): Scalar => {
    const value = valueFromText(field, text);
    if (field.accepts(value)) return value;
    throw new InvalidArgumentError(`It must be ${field.expected}.`);
  };

export const wholeNumber =
  (least: number, most: number) =>
  (text: string): number => {
    const value = asNumber(text);
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    throw new InvalidArgumentError(`It must be a whole number from ${least}${most < Infinity ? ` to ${most}` : ""}.`);
  };

/** Collects the values of a flag that may be repeated. */
export const repeated = (spec: string, specs: string[] = []): string[] => [...specs, spec];

function optionFor(name: SettingName): Option {
  const { flag, about, fallback }: Setting<unknown> = SETTINGS[name];
  const shownDefault = typeof fallback === "string" || typeof fallback === "number" ? `default ${fallback}; ` : "";
  const option = new Option(flag, `${about} (${shownDefault}${variableOf(name)})`).helpGroup("Settings:");
  return Array.isArray(fallback) ? option.argParser((item, earlier?: string[]) => [...(earlier ?? []), item]) : option;
}

export function withSettings(command: Command, names: readonly SettingName[]): Command {
  for (const name of new Set(names)) command.addOption(optionFor(name));
  return command;
}

/** For a command that starts a Redis unless one is named, so that the setting's usual default does not hold. */
export function withOwnRedis(command: Command): Command {
  const option = command.options.find(({ long }) => long === flagOf("redisUrl"))!;
  option.description = `use this Redis, and start none (${variableOf("redisUrl")}, as said below)`;
  return command;
}

/** From the command's flags, then the environment, then the defaults. */
export function settingsOf(command: Command): Settings {
  const names = Object.keys(SETTINGS) as SettingName[];
  const flagged = (name: SettingName): unknown => command.getOptionValue(optionFor(name).attributeName());
  const used = names.filter((name) => command.options.some(({ long }) => long === flagOf(name)));
  return resolveSettings(Object.fromEntries(names.map((name) => [name, flagged(name)])), process.env, used);
}
