import { encodeChunk } from "../shared/codec/chunk.js";
import { Chunker } from "../shared/codec/chunker.js";
import type { Entry, EntryStream } from "../model/entry.js";
import type { ResultBlock } from "../shared/codec/unpack-results.js";
import { mapInOrder } from "./in-order.js";
import type { SolverPool } from "./solver-pool.js";

async function* chunksOf(entries: EntryStream): AsyncGenerator<Entry[], void> {
  const chunker = new Chunker(entries);
  try {
    for (let chunk; (chunk = await chunker.peekChunk()).length > 0; chunker.drop(chunk.length)) yield chunk;
  } finally {
    chunker.close();
  }
}

/** What the queue does, without Redis: the same chunks go to the same pool, and come back as the same blocks. */
export function solveStream(
  entries: EntryStream,
  pool: SolverPool,
  threads: number,
  signal: AbortSignal,
): AsyncGenerator<ResultBlock, void> {
  let next = 0;
  return mapInOrder(chunksOf(entries), threads + 1, async (chunk) => {
    const first = next;
    next += chunk.length;
    return { first, packed: (await pool.solve(encodeChunk(chunk), signal)).packed };
  });
}
