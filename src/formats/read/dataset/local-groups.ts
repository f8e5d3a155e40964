// Reads groups of files on this machine, and so takes all the steps of a join itself. In place, each is a task.
import type { EntryStream } from "../../../model/entry.js";
import { hasCode } from "../../../model/errors.js";
import { labelOf } from "../inputs.js";
import type { InputsOptions } from "../source.js";
import { buildInstances } from "./build.js";
import { JOIN_THREADS, JoinThreads } from "./join-threads.js";
import { type OpenPart, PartReader } from "./part-reader.js";
import { bucketRanges, BUCKETS, Partitioner, RUN_BYTES } from "./partition.js";
import type { FileGroup } from "./parts.js";
import { findRepeatedIds, ID_RUN_BYTES } from "./repeated-ids.js";
import { LocalScratch, type Scratch, type SpilledRun } from "./scratch.js";

/** A pipe has no size. */
export interface GroupFile {
  path: string;
  size?: number;
}

/** Less is done before a thread has warmed up. */
const LEAST_RUNS_FOR_THREADS = 4;

const NOT_COMPARED =
  "The temporary folder has no room to check whether an id is in two tables. If their rows belong together, use --join-files";

const bytesOf = (files: { size?: number }[]): number => files.reduce((sum, { size = NaN }) => sum + size, 0);

/** Cuts the files into stretches of about equal size, one for each thread. */
function sharesOf<File extends GroupFile>(files: File[]): File[][] {
  const shares = Array.from({ length: JOIN_THREADS }, (): File[] => []);
  const shareBytes = bytesOf(files) / JOIN_THREADS;
  let before = 0;
  for (const file of files) {
    shares[Math.min(JOIN_THREADS - 1, Math.floor((before + file.size! / 2) / shareBytes))].push(file);
    before += file.size!;
  }
  return shares;
}

export class LocalGroups {
  readonly #open: (path: string) => OpenPart;
  readonly #options: InputsOptions;
  readonly #runBytes: number;
  readonly #idScratch: LocalScratch;
  readonly #ids: Partitioner<string> | undefined;
  #idsAreLost = false;

  /** `runBytes` is for tests, which need many runs from few rows. */
  constructor(open: (path: string) => OpenPart, options: InputsOptions, comparesIds: boolean, runBytes?: number) {
    [this.#open, this.#options, this.#runBytes] = [open, options, runBytes ?? RUN_BYTES];
    const scratch = (this.#idScratch = new LocalScratch(2 * this.#runBytes));
    // The ids serve only a notice, so a lack of room for them must not stop the reading.
    const forIds: Scratch = {
      read: (run, start, into) => scratch.read(run, start, into),
      write: (bytes) =>
        scratch.write(bytes).catch((error: unknown) => {
          if (!hasCode(error, "too_large")) throw error;
          this.#idsAreLost = true;
          return { name: "", size: 0 };
        }),
    };
    this.#ids = comparesIds ? new Partitioner<string>(forIds, ID_RUN_BYTES) : undefined;
  }

  /** The groups may come in several turns. The ids of all are compared after the last. */
  async *read(groups: FileGroup<GroupFile>[], isLastTurn: boolean): EntryStream {
    let goesOn = false;
    try {
      for (const group of groups) yield* this.#readGroup(group);
      goesOn = !isLastTurn;
      if (goesOn) return;
      const runs = await this.#ids?.close();
      const notice = this.#idsAreLost ? NOT_COMPARED : runs && (await findRepeatedIds(this.#idScratch, runs));
      if (notice) this.#options.onNotice?.(notice);
    } finally {
      if (!goesOn) await this.#idScratch.close();
    }
  }

  async *#readGroup({ files, isJoined }: FileGroup<GroupFile>): EntryStream {
    const [options, runBytes] = [this.#options, this.#runBytes];
    const scratch = new LocalScratch(2 * runBytes);
    const newReader = (): PartReader => new PartReader(scratch, this.#ids, runBytes);
    let threads: JoinThreads | undefined;
    try {
      if (isJoined && bytesOf(files) >= runBytes) threads = await JoinThreads.start(scratch, options, runBytes);
      const shares = threads ? sharesOf(files) : [files];
      const spilled = threads?.take(shares.map((share) => ({ files: share })));
      const rowRuns: SpilledRun[] = [];
      for (const share of shares) {
        const runs = (await spilled?.next())?.value;
        const reader = newReader();
        if (runs) options.onBytes?.(bytesOf(share));
        else for (const file of share) yield* reader.read(file, labelOf(file.path), isJoined, this.#open(file.path));
        rowRuns.push(...(runs ?? (await reader.rows.close())));
      }
      if (rowRuns.length === 0) return;

      if (rowRuns.length >= LEAST_RUNS_FOR_THREADS) threads ??= await JoinThreads.start(scratch, options, runBytes);
      const built = threads ? [] : await buildInstances(scratch, rowRuns, [0, BUCKETS], options, runBytes);
      const steps = bucketRanges(JOIN_THREADS).map((buckets) => ({ rowRuns, buckets }));
      for await (const runs of threads?.take(steps) ?? []) built.push(...runs!);
      await threads?.close();
      yield* newReader().merge(built, files[0], labelOf(files[0].path));
    } finally {
      await threads?.close();
      await scratch.close();
    }
  }
}
