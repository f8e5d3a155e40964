// Where a join keeps what does not fit in memory.
import type { FileHandle } from "node:fs/promises";
import { tmpdir } from "node:os";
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

const IN_MEMORY_BYTES = 32 * 2 ** 20;

/** Holds the first runs in memory, so that a small dataset needs no disk, and the others in one temporary file. */
export class LocalScratch implements Scratch {
  /** Each run's bytes, or where it starts in the file. */
  readonly #runs: (Buffer | number)[] = [];
  #room: number;
  #file: Promise<FileHandle> | undefined;
  #fileBytes = 0;

  constructor(inMemoryBytes = IN_MEMORY_BYTES) {
    this.#room = inMemoryBytes;
  }

  async write(bytes: Buffer): Promise<SpilledRun> {
    const run = { name: String(this.#runs.length), size: bytes.length };
    if ((this.#room -= bytes.length) >= 0) this.#runs.push(Buffer.from(bytes));
    else {
      // Its place is taken before any waiting, since several threads may be writing.
      const start = this.#fileBytes;
      this.#runs.push(start);
      this.#fileBytes += bytes.length;
      try {
        const file = await (this.#file ??= namelessFile());
        for (let at = 0; at < bytes.length;)
          at += (await file.write(bytes, at, bytes.length - at, start + at)).bytesWritten;
      } catch (error) {
        const cause = `Joining these files needs room in ${tmpdir()} (${messageOf(error)})`;
        throw new SlackqError("too_large", `${cause}. Set TMPDIR to a folder that has room, or submit them in place`);
      }
    }
    return run;
  }

  async read({ name }: SpilledRun, start: number, into: Buffer): Promise<void> {
    const run = this.#runs[Number(name)];
    if (typeof run !== "number") return void run.copy(into, 0, start, start + into.length);
    for (let at = 0; at < into.length;) {
      const { bytesRead } = await (await this.#file!).read(into, at, into.length - at, run + start + at);
      if (bytesRead === 0) throw new Error("The temporary file is shorter than what was written to it");
      at += bytesRead;
    }
  }

  async close(): Promise<void> {
    await (await this.#file?.catch(() => undefined))?.close();
  }
}
