/** It passes in the default time-out at 0.1 Mbit/s. */
const LEAST_BYTES = 64 * 1024;
/** A link that lets a burst through seems faster than it is. */
const MOST_GROWTH = 8;

/**
 * How many bytes one command may carry. Redis says nothing until a command has arrived whole, and buffers along the
 * way hide how far it has got. So an upload shows progress only as pieces, each of which is answered.
 */
export class Pace {
  readonly #targetMs: number;
  #mostBytes = LEAST_BYTES;

  /** A piece should leave room for the link to slow down, and not keep a heartbeat waiting. */
  constructor(timeoutMs: number) {
    this.#targetMs = Math.min(timeoutMs / 8, 1000);
  }

  get mostBytes(): number {
    return this.#mostBytes;
  }

  /** Learns from the time that a command of this size takes. */
  async time<T>(bytes: number, command: Promise<T>): Promise<T> {
    if (bytes < LEAST_BYTES) return command;
    const startedAt = performance.now();
    const reply = await command;
    const inTarget = (bytes * this.#targetMs) / (performance.now() - startedAt);
    const allowed = Math.min(inTarget, Math.max(this.#mostBytes, MOST_GROWTH * bytes));
    this.#mostBytes = Math.max(LEAST_BYTES, Math.floor(allowed));
    return reply;
  }

  /** After a connection was lost, perhaps because a piece took too long. */
  reset(): void {
    this.#mostBytes = LEAST_BYTES;
  }
}
