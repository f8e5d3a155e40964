import { type Command, Option } from "commander";
import {
  flagOf,
  resolveSettings,
  type Setting,
  type SettingName,
  SETTINGS,
  type Settings,
  variableOf,
} from "../../shared/settings.js";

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

/** From the command's flags, then the environment, then the defaults. */
export function settingsOf(command: Command): Settings {
  const names = Object.keys(SETTINGS) as SettingName[];
  const flagged = (name: SettingName): unknown => command.getOptionValue(optionFor(name).attributeName());
  const used = names.filter((name) => command.options.some(({ long }) => long === flagOf(name)));
  return resolveSettings(Object.fromEntries(names.map((name) => [name, flagged(name)])), process.env, used);
}
