import type { Entry } from "../model/entry.js";
import type { BatchFolder } from "../shared/store/batch-folder.js";
import { appendStored } from "../shared/store/batches.js";
import type { BatchRef } from "../shared/store/records.js";
import { newWriter } from "../shared/store/keys.js";
import type { Opening } from "./opening.js";
import { describeEntries } from "./prepare-chunk.js";
import type { Producer } from "./producer.js";

export interface ChunkSender {
  /** How many times the usual size its chunks may grow to. */
  readonly mostScale: number;
  /** If the batch turns out to hold these places already, gives the number of instances that it has. */
  send(batch: BatchRef, first: number, entries: Entry[]): Promise<number | undefined>;
}

/** Puts one submission's chunks into storage, and tells Redis of each. It never waits for room. */
export class StorageSender implements ChunkSender {
  readonly mostScale = 16;
  readonly #producer: Producer;
  readonly #opening: Opening;
  readonly #folder: BatchFolder;

  constructor(producer: Producer, opening: Opening, folder: BatchFolder) {
    this.#producer = producer;
    this.#opening = opening;
    this.#folder = folder;
  }

  async send(batch: BatchRef, first: number, entries: Entry[]): Promise<number | undefined> {
    const { link, jobs } = this.#producer;
    const object = `input-${first}-${newWriter()}`;
    const [described] = await Promise.all([
      describeEntries(entries, first),
      this.#opening.persist(() =>
        this.#folder.writeChunk(object, entries).catch(async (error: unknown) => {
          // The folder also goes when the batch is deleted, which is the better thing to say.
          await this.#opening.touch(batch);
          throw error;
        }),
      ),
    ]);
    const bytes = entries.reduce((sum, { text }) => sum + text.length, 0);
    const { value } = await this.#opening.persist(() =>
      appendStored(link, { ...batch, chunk: { ...described, bytes, object } }),
    );
    if (value.outcome === "overtaken") return value.total;
    await jobs.add(value.tickets);
    return undefined;
  }
}
