import { type ErrorCode, hasCode, type SlackqError } from "../../model/errors.js";
import { pause } from "../waiting.js";

const RETRY_MS = 250;

/** Everything that an operator can mend without restarting slackq. */
export const REDIS_TROUBLES: ErrorCode[] = [
  "redis_unreachable",
  "redis_auth",
  "redis_full",
  "redis_unwritable",
  "redis_refused",
];

export interface Persistence {
  /** For ever, if left out. */
  patienceMs?: number;
  /** The failures worth waiting out: an outage, if left out. */
  through?: ErrorCode[];
  signal?: AbortSignal;
  /** Called once for each new kind of failure. */
  onTrouble?: (error: SlackqError) => void;
}

/** Repeats an operation until Redis lets it through. A reply can be lost, so the operation must be idempotent. */
export async function persist<T>(operation: () => Promise<T>, persistence: Persistence): Promise<T> {
  const { patienceMs = Infinity, through = ["redis_unreachable"], signal, onTrouble } = persistence;
  let failingSince: number | undefined;
  let reported: ErrorCode | undefined;
  for (;;) {
    signal?.throwIfAborted();
    try {
      return await operation();
    } catch (error) {
      failingSince ??= performance.now();
      if (!hasCode(error, ...through) || performance.now() - failingSince >= patienceMs) throw error;
      if (reported !== error.code) onTrouble?.(error);
      reported = error.code;
    }
    await pause(RETRY_MS, signal);
  }
}

export const waitingFor = ({ message }: SlackqError): string =>
  `${message.replace(/\.$/, "")}. Waiting for it to come back.`;
