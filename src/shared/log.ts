import type { AddressInfo } from "node:net";
import { destination, type Logger, pino } from "pino";
import { printable } from "../formats/write/wording.js";
import type { Settings } from "./settings.js";

export type { Logger };

/** Where a server listens, for the log. */
export function httpUrlOf({ address, port }: AddressInfo): string {
  return `http://${address.includes(":") ? `[${address}]` : address}:${port}`;
}

/** One JSON line as a person reads it: the time of day, the message, and its facts. */
function forPerson(line: string): string {
  const { time, level, msg, err, ...facts } = JSON.parse(line) as Record<string, unknown>;
  const clock = new Date(time as string).toTimeString().slice(0, 8);
  const details = Object.entries(facts).map(
    ([name, value]) => `${name} ${typeof value === "string" ? value : JSON.stringify(value)}`,
  );
  const text = `${level === "info" ? "" : `${level as string}: `}${msg as string}`;
  const stack = (err as { stack?: string } | undefined)?.stack?.split("\n") ?? [];
  const lines = [`${clock} ${text}${details.length > 0 ? ` (${details.join(", ")})` : ""}`, ...stack];
  return `${lines.map(printable).join("\n")}\n`;
}

/**
 * On standard error: JSON lines, or plain ones on a terminal. They are written at once, so that the last ones before an
 * exit are not lost.
 */
export function createLogger(level: Settings["logLevel"]): Logger {
  const formatters = { level: (label: string): object => ({ level: label }) };
  const options = { level, formatters, timestamp: pino.stdTimeFunctions.isoTime };
  if (!process.stderr.isTTY) return pino(options, destination({ fd: 2, sync: true }));
  // A person needs no pid or host name.
  return pino({ ...options, base: null }, { write: (line) => process.stderr.write(forPerson(line)) });
}
