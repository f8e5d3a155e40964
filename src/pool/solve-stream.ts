// What the queue does, without Redis: chunks go to the same pool, and their results come back in order.
import type { Layout } from "../formats/write/render.js";
import type { Entry, EntryStream } from "../model/entry.js";
import { Chunker } from "../shared/codec/chunker.js";
import type { ResultBlock } from "../shared/codec/unpack-results.js";
import { mapInOrder } from "./in-order.js";
import type { Rendered } from "./render-block.js";
import type { SolverPool } from "./solver-pool.js";

/** Chunks grow to this many times the queue's, since each costs half a millisecond of messages, whatever its size. */
const MOST_SCALE = 2;
/** They grow slowly, so that every thread has a share of a small file. */
const CHUNKS_PER_THREAD_AND_STEP = 4;

export interface Solving {
  entries: EntryStream;
  pool: SolverPool;
  threads: number;
  signal: AbortSignal;
}

async function* chunksOf({ entries, threads }: Solving): AsyncGenerator<[first: number, chunk: Entry[]], void> {
  const chunker = new Chunker(entries);
  try {
    for (let number = 1, first = 0; ; number++) {
      const scale = Math.min(MOST_SCALE, Math.ceil(number / (CHUNKS_PER_THREAD_AND_STEP * threads)));
      const chunk = await chunker.peekChunk(scale);
      if (chunk.length === 0) return;
      yield [first, chunk];
      first += chunk.length;
      chunker.drop(chunk.length);
    }
  } finally {
    chunker.close();
  }
}

/** Twice the threads, so that none stands idle while an earlier chunk is finished or written. */
const widthOf = ({ threads }: Solving): number => 2 * threads;

export function solveStream(solving: Solving): AsyncGenerator<ResultBlock, void> {
  const { pool, signal } = solving;
  return mapInOrder(chunksOf(solving), widthOf(solving), async ([first, chunk]) => {
    return { first, packed: (await pool.solve(chunk, signal)).packed };
  });
}

export function solveStreamToText(solving: Solving, layout: Layout): AsyncGenerator<Rendered, void> {
  const { pool, signal } = solving;
  return mapInOrder(chunksOf(solving), widthOf(solving), ([first, chunk]) =>
    pool.solveToText(chunk, first, layout, signal),
  );
}
