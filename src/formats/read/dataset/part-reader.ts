// Reads files as their groups and folders say. `solve` takes all the steps of a join itself, and in place each is a task.
import type { EntryStream } from "../../../model/entry.js";
import { hasCode } from "../../../model/errors.js";
import { withFolders } from "../listing/folders.js";
import type { Source } from "../source.js";
import { Assembler, type AssemblerOptions, type TableReading, type TableSink } from "../table/assemble.js";
import { buildInThreads } from "./build-in-threads.js";
import { mergeRuns } from "./merge.js";
import { Partitioner } from "./partition.js";
import { comparesIds, type FileGroup, type Part } from "./parts.js";
import { findRepeatedIds, ID_RUN_BYTES, noteIds } from "./repeated-ids.js";
import { LocalScratch, type Scratch, type SpilledRun } from "./scratch.js";
import { type PartTable, RowSpiller } from "./spill-rows.js";
import { withColumns } from "./supplied-columns.js";

/** Reads one file, and passes these options on to its reader. */
export type OpenPart = (options: Omit<TableReading, "file">) => EntryStream;

export class PartReader {
  /** The rows of the tables that are joined. */
  readonly rows: Partitioner<PartTable>;
  /** The ids of all tables' instances, if those are to be compared. */
  readonly #ids: Partitioner<string> | undefined;
  readonly #scratch: Scratch;

  constructor(scratch: Scratch, ids: Partitioner<string> | undefined, runBytes?: number) {
    this.#scratch = scratch;
    this.rows = new Partitioner(scratch, runBytes);
    this.#ids = ids;
  }

  /** A file's instances. If it is a table that is joined, its rows are spilled instead. */
  async *read(part: Part, label: string, isJoined: boolean, open: OpenPart): EntryStream {
    const { fields = {}, keys, isPart } = part;
    const supplied = Object.keys(fields);
    const hasFolders = supplied.length > 0 || keys !== undefined;
    const sink = (options: AssemblerOptions): TableSink => {
      const inner = isJoined ? new RowSpiller(this.rows, options) : new Assembler(options);
      return hasFolders ? withColumns(inner, part, options) : inner;
    };
    let isTable = false;
    const entries = open({
      sink: isJoined || hasFolders ? sink : undefined,
      supplied,
      mayBeEmpty: isPart,
      onTable: () => (isTable = true),
    })[Symbol.asyncIterator]();
    try {
      // Only now is it known what the file holds.
      const first = await entries.next();
      async function* all(): EntryStream {
        for (let next = first; !next.done; next = await entries.next()) yield next.value;
      }
      yield* isTable ? this.#ofTable(all(), label, { keys }) : withFolders(all(), part);
    } finally {
      await entries.return?.();
    }
  }

  /** The instances that were built from a group's tables. `first` is its first file. */
  merge(runs: SpilledRun[], first: Part, label: string): EntryStream {
    return this.#ofTable(mergeRuns(this.#scratch, runs), label, { keys: first.keys });
  }

  #ofTable(entries: EntryStream, label: string, part: Part): EntryStream {
    return withFolders(this.#noting(entries, label, part), part);
  }

  async *#noting(entries: EntryStream, label: string, part: Part): EntryStream {
    for await (const group of entries) {
      if (this.#ids) await noteIds(this.#ids, group, label, part);
      yield group;
    }
  }
}

/** Reads groups of files on this machine. `runBytes` is for tests, which need many runs from few rows. */
export async function* readGroups<File extends { label: string }>(
  groups: FileGroup<File>[],
  open: (file: File) => OpenPart,
  source: Source,
  runBytes?: number,
): EntryStream {
  // The ids serve only a notice, so a lack of room for them must not stop the reading.
  let idsAreLost = false;
  const idScratch = new LocalScratch(runBytes);
  const forIds: Scratch = {
    read: (run, start, into) => idScratch.read(run, start, into),
    write: (bytes) =>
      idScratch.write(bytes).catch((error: unknown) => {
        if (!hasCode(error, "too_large")) throw error;
        idsAreLost = true;
        return { name: "", size: 0 };
      }),
  };
  const ids = comparesIds(groups, source) ? new Partitioner<string>(forIds, ID_RUN_BYTES) : undefined;
  try {
    for (const { files, isJoined } of groups) {
      const scratch = new LocalScratch(runBytes);
      try {
        const reader = new PartReader(scratch, ids, runBytes);
        for (const file of files) yield* reader.read(file, file.label, isJoined, open(file));
        const built = await buildInThreads(scratch, await reader.rows.close(), source, runBytes);
        if (built.length > 0) yield* reader.merge(built, files[0], files[0].label);
      } finally {
        await scratch.close();
      }
    }
    const runs = await ids?.close();
    const notice = idsAreLost ? NOT_COMPARED : runs && (await findRepeatedIds(idScratch, runs));
    if (notice) source.onNotice?.(notice);
  } finally {
    await idScratch.close();
  }
}

const NOT_COMPARED =
  "The temporary folder has no room to check whether an id is in two tables. If their rows belong together, use --join-files";
