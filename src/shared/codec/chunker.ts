import type { Entry, EntryStream } from "../../model/entry.js";
import { settlesWithin, unlessAborted } from "../waiting.js";
import { workOf } from "./work.js";

// Up to the size at which an instance is a chunk alone, solving time grows about in step with the text, so bytes are
// the estimate of work. A full chunk takes some tens of milliseconds: long beside the millisecond that queueing it
// costs, and short enough that a new batch soon gets its turn.
const CHUNK_BYTES = 512 * 1024;
const CHUNK_INSTANCES = 500;

/** How long a chunk that is not full waits for more, so that a trickle of input still gets results. */
const LINGER_MS = 100;
/** A source that computes its instances never keeps us waiting, but can be slow all the same. */
const BUSY_SOURCE_MS = 3000;

/** Where the chunk ends that begins at `first`. `sizes` holds the work of each entry. */
function endOfChunk(entries: Entry[], sizes: number[], first: number, scale: number): number {
  const last = Math.min(entries.length, first + scale * CHUNK_INSTANCES);
  for (let end = first, bytes = 0; end < last; end++) {
    bytes += sizes[end];
    // However long the first text is, further values for it cost less here than anywhere else.
    const { text } = entries[first];
    const spared = entries[end].text === text ? Math.min(text.length, sizes[first]) : 0;
    if (end > first && bytes - spared > scale * CHUNK_BYTES) return end;
  }
  return last;
}

/** Cuts entries that are all at hand. */
export function* chunksIn(entries: Entry[], scale = 1): Generator<Entry[], void> {
  const sizes = entries.map((entry, at) => workOf(entry, entries[at - 1]));
  for (let first = 0, end; first < entries.length; first = end) {
    yield entries.slice(first, (end = endOfChunk(entries, sizes, first, scale)));
  }
}

/** Cuts a stream of entries into chunks. It reads no further ahead than the chunk that was asked for. */
export class Chunker {
  readonly #source: AsyncIterator<Entry[]>;
  readonly #signal: AbortSignal | undefined;
  #held: Entry[] = [];
  /** The work of each held entry, in bytes. */
  #sizes: number[] = [];
  #heldBytes = 0;
  #reading: Promise<void> | undefined;
  #ended = false;
  #failure: { error: unknown } | undefined;

  constructor(entries: EntryStream, signal?: AbortSignal) {
    this.#source = entries[Symbol.asyncIterator]();
    this.#signal = signal;
  }

  /**
   * The next chunk, up to `scale` times the usual size; empty at the end. It stays held until `drop`.
   * What preceded a read error comes before the error.
   */
  async peekChunk(scale = 1): Promise<Entry[]> {
    const [mostInstances, mostBytes] = [scale * CHUNK_INSTANCES, scale * CHUNK_BYTES];
    await this.#holdAtLeast(1);
    const deadline = performance.now() + LINGER_MS;
    while (!this.#ended && this.#held.length < mostInstances && this.#heldBytes < mostBytes) {
      if (!(await settlesWithin(Math.max(0, deadline - performance.now()), this.#read()))) break;
      if (performance.now() >= deadline + BUSY_SOURCE_MS) break;
    }
    return this.#held.slice(0, endOfChunk(this.#held, this.#sizes, 0, scale));
  }

  /** The next `count` entries, or fewer at the end: for following chunks that were cut before. */
  async peek(count: number): Promise<Entry[]> {
    await this.#holdAtLeast(count);
    return this.#held.slice(0, count);
  }

  drop(count: number): void {
    this.#held.splice(0, count);
    for (const size of this.#sizes.splice(0, count)) this.#heldBytes -= size;
  }

  /** Lets the source free what it holds. Not awaited, because a source that is waiting for input would not answer. */
  close(): void {
    this.#held = [];
    this.#sizes = [];
    if (!this.#ended) this.#source.return?.().catch(() => {});
  }

  async #holdAtLeast(count: number): Promise<void> {
    while (!this.#ended && this.#held.length < count) await unlessAborted(this.#read(), this.#signal);
    if (this.#failure && this.#held.length < count) throw this.#failure.error;
  }

  #read(): Promise<void> {
    return (this.#reading ??= this.#source.next().then(
      (next) => {
        this.#reading = undefined;
        if (next.done) this.#ended = true;
        else {
          for (const entry of next.value) {
            const size = workOf(entry, this.#held.at(-1));
            this.#held.push(entry);
            this.#sizes.push(size);
            this.#heldBytes += size;
          }
        }
      },
      (error: unknown) => {
        this.#ended = true;
        this.#failure = { error };
      },
    ));
  }
}
