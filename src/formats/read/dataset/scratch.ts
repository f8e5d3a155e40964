// Where a join keeps what does not fit in memory.
import { read, write } from "node:fs";
import type { FileHandle } from "node:fs/promises";
import { tmpdir } from "node:os";
import { promisify } from "node:util";
import { messageOf, SlackqError } from "../../../model/errors.js";
import { namelessFile } from "../parquet/random-access.js";

/** A run is bytes that are written once, in some order, and read in pieces. This is plain data, for Redis to pass on. */
export interface SpilledRun {
  name: string;
  size: number;
}

export interface Scratch {
  /** The bytes are the caller's again once it resolves. */
  write(bytes: Buffer): Promise<SpilledRun>;
  /** Fills `into` with the run's bytes from `start` on. */
  read(run: SpilledRun, start: number, into: Buffer): Promise<void>;
}

/** The temporary file, as other threads use it. */
export interface SharedScratch {
  descriptor: number;
  /** Where the next run will start. */
  end: BigInt64Array;
}

const [readAt, writeAt] = [promisify(read), promisify(write)];

/**
 * Holds the first runs in memory, so that a small dataset needs no disk, and the others in one temporary file. A run's
 * name is its place in that file.
 */
export class LocalScratch implements Scratch {
  readonly #held = new Map<string, Buffer>();
  readonly #end: BigInt64Array;
  #room: number;
  #descriptor: number | undefined;
  #file: FileHandle | undefined;

  constructor(inMemoryBytes: number, shared?: SharedScratch) {
    this.#room = inMemoryBytes;
    this.#descriptor = shared?.descriptor;
    this.#end = shared?.end ?? new BigInt64Array(new SharedArrayBuffer(8));
  }

  async write(bytes: Buffer): Promise<SpilledRun> {
    // An empty run too needs a name of its own.
    const name = String(Atomics.add(this.#end, 0, BigInt(bytes.length || 1)));
    if ((this.#room -= bytes.length) >= 0) this.#held.set(name, Buffer.from(bytes));
    else await this.#store(name, bytes);
    return { name, size: bytes.length };
  }

  async read({ name }: SpilledRun, start: number, into: Buffer): Promise<void> {
    const held = this.#held.get(name);
    if (held) return void held.copy(into, 0, start, start + into.length);
    for (let at = 0; at < into.length;) {
      const { bytesRead } = await readAt(this.#descriptor!, into, at, into.length - at, Number(name) + start + at);
      if (bytesRead === 0) throw new Error("The temporary file is shorter than what was written to it");
      at += bytesRead;
    }
  }

  /** Moves all runs to the file. The other threads must have ended before it is closed. */
  async share(): Promise<SharedScratch> {
    const descriptor = await this.#open();
    for (const [name, bytes] of this.#held) await this.#store(name, bytes);
    this.#held.clear();
    this.#room = 0;
    return { descriptor, end: this.#end };
  }

  async close(): Promise<void> {
    await this.#file?.close();
  }

  async #open(): Promise<number> {
    return (this.#descriptor ??= (this.#file = await namelessFile()).fd);
  }

  async #store(name: string, bytes: Buffer): Promise<void> {
    try {
      const descriptor = await this.#open();
      for (let at = 0; at < bytes.length;)
        at += (await writeAt(descriptor, bytes, at, bytes.length - at, Number(name) + at)).bytesWritten;
    } catch (error) {
      const cause = `Joining these files needs room in ${tmpdir()} (${messageOf(error)})`;
      throw new SlackqError("too_large", `${cause}. Set TMPDIR to a folder that has room, or submit them in place`);
    }
  }
}
