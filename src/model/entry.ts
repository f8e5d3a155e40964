import type { Overrides } from "./instance.js";
import type { ResultError, Varied } from "./result.js";

/**
 * One place in a batch: an instance as text, not yet parsed, so that the event loop only moves bytes.
 * Every field but `text` is stored in Redis as JSON.
 */
export interface Entry {
  /** The instance as UTF-8 JSON. With `error`, whatever of it is known (such as its id), or empty. */
  text: Buffer;
  /** Set by a reader that was asked only to count: `text` is just the start of this many bytes. Never stored. */
  fullLength?: number;
  file?: string;
  /** Where the instance starts in its file, from 1. */
  line?: number;
  /** Set if the reader already knows that the instance is invalid. */
  error?: ResultError;
  /** Beside `error`: all the faults, if the reader found several. */
  errors?: ResultError[];
  overrides?: Overrides;
  /** Values to put into the instance, by the field's path. They come back in the result. */
  varied?: Varied;
  /** Asks a worker to store the instance's frontier too, with this many points. */
  frontierPoints?: number;
}

/** Entries travel in groups, as they arrive, because one promise per small instance would cost as much as reading it. */
export type EntryStream = AsyncIterable<Entry[]>;
