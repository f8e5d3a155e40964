// What the queue does, without Redis: chunks go to the same pool, and their results come back in order.
import { inSlices } from "../formats/read/bytes.js";
import type { FileGroup } from "../formats/read/dataset/parts.js";
import { type LocalFile, openInput } from "../formats/read/inputs.js";
import { splittingFrom } from "../formats/read/json/line-ranges.js";
import { splitJson } from "../formats/read/json/split.js";
import { adjustEntries } from "../formats/read/vary.js";
import type { Layout } from "../formats/write/render.js";
import { sumCounts } from "../model/batch.js";
import type { Entry, EntryStream } from "../model/entry.js";
import { Chunker } from "../shared/codec/chunker.js";
import type { ResultBlock } from "../shared/codec/result-blocks.js";
import type { Adjustments } from "../shared/store/plan.js";
import { cutFile, type FileRange, startOfRanges } from "./file-ranges.js";
import { mapInOrder } from "./in-order.js";
import type { Rendered } from "./encode-results.js";
import type { SolverPool } from "./solver-pool.js";

/** Files, and what is to be done to their instances. */
export interface FileInput {
  groups: FileGroup<LocalFile>[];
  adjustments: Adjustments;
  /** Of some of the files, adjusted. What concerns them all is told after the last turn. */
  entriesOf(groups: FileGroup<LocalFile>[], isLastTurn?: boolean): EntryStream;
  /** Told of what was read in another way. */
  onRead(bytes: number, instances: number): void;
}

export interface Solving {
  input: FileInput;
  pool: SolverPool;
  threads: number;
  signal: AbortSignal;
}

async function* chunksOf(entries: EntryStream, first: number): AsyncGenerator<[first: number, chunk: Entry[]], void> {
  const chunker = new Chunker(entries);
  try {
    for (let chunk; (chunk = await chunker.peekChunk()).length > 0; chunker.drop(chunk.length)) {
      yield [first, chunk];
      first += chunk.length;
    }
  } finally {
    chunker.close();
  }
}

/** So that no thread stands idle while an earlier chunk is finished or written. */
const widthOf = (threads: number): number => 2 * threads;

export function solveToBlocks({ input, pool, threads, signal }: Solving): AsyncGenerator<ResultBlock, void> {
  return mapInOrder(chunksOf(input.entriesOf(input.groups), 0), widthOf(threads), async ([first, chunk]) => {
    return { first, packed: (await pool.solve(chunk, signal)).packed };
  });
}

/**
 * Threads write the text themselves, and read their own ranges of a large file, so this thread is no bottleneck.
 * Each text is valid until the next is asked for.
 */
export async function* solveToText(solving: Solving, layout: Layout): AsyncGenerator<Rendered, void> {
  const { input, pool, threads, signal } = solving;
  const { reading, overrides, variations } = input.adjustments;
  let done = 0;

  async function* inChunks(entries: EntryStream): AsyncGenerator<Rendered, void> {
    const solve = ([first, chunk]: [number, Entry[]]): Promise<Rendered> =>
      pool.solveToText(chunk, { first, layout }, signal);
    for await (const rendered of mapInOrder(chunksOf(entries, done), widthOf(threads), solve)) {
      done += sumCounts(rendered.counts);
      yield rendered;
    }
  }

  /** Returns the first range that a thread did not take, if there is one. */
  async function* inRanges(path: string, textStart: number): AsyncGenerator<Rendered, FileRange | undefined> {
    let next = done;
    // Fresh memory for each range's JSON Lines would cost half as much as writing them.
    const spares: ArrayBuffer[] = [];
    const solve = async (range: FileRange): Promise<[FileRange, Rendered | undefined]> => {
      const first = next;
      next += range.instances;
      return [range, await pool.solveRange({ range, overrides, first, layout, spare: spares.pop() }, signal)];
    };
    for await (const [range, rendered] of mapInOrder(cutFile(path, textStart), widthOf(threads), solve)) {
      if (!rendered) return range;
      done += range.instances;
      input.onRead(range.end - range.start, range.instances);
      yield rendered;
      spares.push(rendered.text.buffer);
    }
    return undefined;
  }

  async function* restOf({ path, start, line }: FileRange): EntryStream {
    async function* bytes(): AsyncIterable<Buffer> {
      for await (const block of inSlices(openInput(path, start))) {
        input.onRead(block.length, 0);
        yield block;
      }
    }
    for await (const group of splitJson(bytes(), splittingFrom(path, line))) {
      input.onRead(0, group.length);
      yield group;
    }
  }

  // Ranges are cut by their bytes, which say little of the work in sweeps and searches.
  const suitsRanges = variations.length === 0 && !overrides.interleave;
  const waiting: FileGroup<LocalFile>[] = [];
  for (const group of input.groups) {
    // A file that ranges suit holds whole instances. From the first that may be a table on, a group stays together.
    let taken = 0;
    for (const { path, fields, keys } of group.files) {
      const textStart = suitsRanges && !fields && !keys ? await startOfRanges(path, reading.charset) : undefined;
      if (textStart === undefined) break;
      yield* inChunks(input.entriesOf(waiting.splice(0), false));
      const refused = yield* inRanges(path, textStart);
      if (refused?.isFirst) break;
      if (refused) yield* inChunks(adjustEntries(restOf(refused), overrides, []));
      taken++;
    }
    if (taken < group.files.length) waiting.push({ ...group, files: group.files.slice(taken) });
  }
  yield* inChunks(input.entriesOf(waiting));
}
