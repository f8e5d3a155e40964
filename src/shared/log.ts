import { destination, type Logger, pino } from "pino";
import type { Settings } from "./settings.js";

export type { Logger };

/** JSON lines on standard error, written at once so that the last ones before an exit are not lost. */
export function createLogger(level: Settings["logLevel"]): Logger {
  const formatters = { level: (label: string): object => ({ level: label }) };
  return pino({ level, formatters, timestamp: pino.stdTimeFunctions.isoTime }, destination({ fd: 2, sync: true }));
}
