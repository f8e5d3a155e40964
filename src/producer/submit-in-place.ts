// Submits files that the workers read where they lie. The producer only cuts them into sources for workers to survey.
import { createHash } from "node:crypto";
import { isParquet } from "../formats/read/detect.js";
import { startOfLines } from "../formats/read/json/line-ranges.js";
import { collectNotices } from "../formats/read/source.js";
import { requireCompatible } from "../formats/read/vary.js";
import type { BatchStatus } from "../model/batch.js";
import { mapInOrder } from "../pool/in-order.js";
import { rangeBytesFor } from "../shared/codec/chunker.js";
import { bufferOf, randomAccess } from "../pool/in-place/stored-input.js";
import type { Storage } from "../shared/storage/storage.js";
import { addNotices, addSources } from "../shared/store/batches.js";
import { inspectQueue } from "../shared/store/inspect.js";
import type { Adjustments, InputFile, InputPlan, InputSource, Stretch } from "../shared/store/plan.js";
import { statusOf } from "../shared/store/records.js";
import { scopeWithin } from "../shared/waiting.js";
import { listStoredInputs, requireStorage } from "./locations.js";
import { BatchOpener, type OpeningOptions } from "./opening.js";
import type { Producer } from "./producer.js";

/** Counted on while no worker is live, since they may well start only once there is a backlog. */
const EXPECTED_THREADS = 4;
const SOURCES_PER_SCRIPT = 100;

function digestOf(files: InputFile[], { reading, overrides, variations }: Adjustments): string {
  const given = (fields: object): unknown[] =>
    Object.entries(fields)
      .filter(([, value]) => value !== undefined)
      .sort(([one], [other]) => (one < other ? -1 : 1));
  const hash = createHash("sha256").update(JSON.stringify([given(reading), given(overrides), variations]));
  for (const { location, version } of files) hash.update(JSON.stringify([location, version]));
  return hash.digest("base64url");
}

/** Lists the files and plans their reading, which is left to the workers. The batch is `receiving` until they have counted it. */
export async function submitInPlace(
  producer: Producer,
  paths: string[],
  adjustments: Adjustments,
  options: Omit<OpeningOptions, "varied">,
): Promise<BatchStatus> {
  const { link, jobs, storage } = producer;
  const scope = scopeWithin(producer.closing, options.signal);
  const { notices, onNotice } = collectNotices();
  try {
    requireCompatible(adjustments.overrides, adjustments.variations);
    const varied = adjustments.variations.map(({ path }) => path);
    const opener = new BatchOpener(producer, { ...options, varied }, scope.signal);
    requireStorage(storage);
    await opener.check();
    const listing = { ...adjustments.reading, destination: opener.destination?.location, onNotice };
    const groups = await listStoredInputs(storage, paths, listing);
    const files = groups.flatMap((group) => group.files);
    const threads = (await inspectQueue(link, {})).value.threads || EXPECTED_THREADS;
    const jobBytes = rangeBytesFor(
      files.reduce((sum, { size }) => sum + size, 0),
      threads,
      opener.destination?.layout,
    );
    const input = { ...adjustments, digest: digestOf(files, adjustments), jobBytes, threads };
    // Planning comes first, so that files which cannot be read leave no batch behind.
    let sources = await planSources(storage, files, input, scope.signal);
    const { batch, folder } = await opener.open(input);
    if (notices.length > 0) await opener.persist(() => addNotices(link, { ...batch, notices }));
    // An earlier submission of this batch may have counted on other threads.
    const kept = folder!.plan.input!;
    if (kept.jobBytes !== jobBytes) sources = await planSources(storage, files, kept, scope.signal);

    for (let from = 0; ; from += SOURCES_PER_SCRIPT) {
      const isLast = from + SOURCES_PER_SCRIPT >= sources.length;
      const some = { ...batch, from, sources: sources.slice(from, from + SOURCES_PER_SCRIPT), isLast };
      const { value } = await opener.persist(() => addSources(link, some));
      await jobs.add(value.tickets);
      if (!isLast) continue;
      opener.noteSealed(value.record);
      return statusOf(batch.batchId, value.record);
    }
  } finally {
    scope.release();
  }
}

const HEAD_BYTES = 128;
const FILES_AT_A_TIME = 16;
/** Small files share a source, so that each does not cost two tasks and a file of results. */
const MOST_SHARING_FILES = 100;

/** A file below this share of a range counts as small. Such input is often compressed, and holds far more text. */
const SMALL_SHARE = 4;

type FilePart = Pick<InputSource, "stretch" | "bytes">;

function lineRanges(file: InputFile, textStart: number, jobBytes: number): FilePart[] {
  const count = Math.ceil(file.size / jobBytes);
  const cut = (at: number): number => textStart + Math.floor(((file.size - textStart) * at) / count);
  return Array.from({ length: count }, (_, at) => {
    const stretch: Stretch = { kind: "lines", file, textStart, start: cut(at), end: cut(at + 1) };
    return { stretch, bytes: stretch.end - stretch.start };
  });
}

/** Nothing, for a table with a row per job, since an instance's rows may lie in several groups. */
async function rowGroups(storage: Storage, file: InputFile, jobBytes: number): Promise<FilePart[] | undefined> {
  const { separableRowGroups } = await import("../formats/read/parquet/read-parquet.js");
  const sizes = await separableRowGroups(randomAccess(storage, file), file.label);
  if (!sizes?.length) return undefined;
  const parts: FilePart[] = [];
  let [from, bytes] = [0, 0];
  for (const [at, size] of sizes.entries()) {
    if ((bytes += size) < jobBytes / SMALL_SHARE && at < sizes.length - 1) continue;
    parts.push({ stretch: { kind: "rowGroups", file, from, to: at + 1 }, bytes });
    [from, bytes] = [at + 1, 0];
  }
  return parts;
}

/** Nothing, for a file that one worker must read from start to end. */
async function splitFile(
  storage: Storage,
  file: InputFile,
  { jobBytes, reading }: InputPlan,
): Promise<FilePart[] | undefined> {
  if (file.size < jobBytes / SMALL_SHARE) return undefined;
  const head = await bufferOf(storage, file, 0, HEAD_BYTES);
  if (isParquet(head)) return rowGroups(storage, file, jobBytes);
  const textStart = startOfLines(head, reading.charset);
  return textStart === undefined ? undefined : lineRanges(file, textStart, jobBytes);
}

/** The same files and plan always give the same sources. Only a large file's first bytes, or its footer, are read. */
async function planSources(
  storage: Storage,
  files: InputFile[],
  plan: InputPlan,
  signal: AbortSignal,
): Promise<InputSource[]> {
  const sources: InputSource[] = [];
  const split = mapInOrder(files, FILES_AT_A_TIME, async (file) => ({
    file,
    parts: await splitFile(storage, file, plan),
  }));
  for await (const { file, parts } of split) {
    signal.throwIfAborted();
    const last = sources.at(-1);
    const number = (last?.file ?? 0) + 1;
    const hasRoom = last && last.bytes + file.size <= plan.jobBytes / SMALL_SHARE;
    if (parts) parts.forEach((part, at) => sources.push({ ...part, file: number, endsFile: at === parts.length - 1 }));
    else if (hasRoom && last.stretch.kind === "files" && last.stretch.files.length < MOST_SHARING_FILES) {
      last.stretch.files.push(file);
      last.bytes += file.size;
    } else sources.push({ stretch: { kind: "files", files: [file] }, bytes: file.size, file: number, endsFile: true });
  }
  return sources;
}
