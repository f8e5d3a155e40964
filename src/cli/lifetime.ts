// How a command ends: on a signal, and with its connection to Redis closed.
import { constants } from "node:os";
import type { Producer } from "../producer/producer.js";
import type { Settings } from "../shared/settings.js";

export class Interrupted extends Error {
  readonly exitStatus: number;

  constructor(signal: NodeJS.Signals) {
    super(`Interrupted by ${signal}`);
    this.exitStatus = 128 + constants.signals[signal];
  }
}

/** Takes over Ctrl-C and SIGTERM. The first aborts `stop`, and a second aborts `hurry`. */
export function catchInterrupts(): { stop: AbortSignal; hurry: AbortSignal } {
  const stop = new AbortController();
  const hurry = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM"] as const) {
    process.on(signal, () => (stop.signal.aborted ? hurry : stop).abort(new Interrupted(signal)));
  }
  return { stop: stop.signal, hurry: hurry.signal };
}

export async function withProducer<T>(settings: Settings, work: (producer: Producer) => Promise<T>): Promise<T> {
  const { Producer } = await import("../producer/producer.js");
  const producer = new Producer(settings);
  try {
    return await work(producer);
  } finally {
    producer.close();
  }
}
