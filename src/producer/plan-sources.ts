// Cuts input in place into sources, each of which one survey reads.
import { bucketRanges } from "../formats/read/dataset/partition.js";
import type { FileGroup } from "../formats/read/dataset/parts.js";
import { isParquet } from "../formats/read/detect.js";
import { startOfLines } from "../formats/read/json/line-ranges.js";
import { mapInOrder } from "../pool/in-order.js";
import { bufferOf, randomAccess } from "../pool/in-place/stored-input.js";
import type { Storage } from "../shared/storage/storage.js";
import type { InputFile, InputPlan, InputSource, Stretch } from "../shared/store/plan.js";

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

const firstFileOf = ({ stretch }: InputSource): InputFile =>
  stretch.kind === "files" ? stretch.files[0] : stretch.file;

/** Each reads a piece of every run of rows, so more of them would mostly add requests. */
const MOST_BUILDERS = 256;

/**
 * Adds the steps that join the rows which the sources from `from` on will spill. Whether those hold tables at all is
 * not known yet. If they hold whole instances, these steps find nothing to do.
 */
function planJoin(sources: InputSource[], from: number, jobBytes: number): void {
  const spilling = sources.slice(from);
  const bytes = spilling.reduce((sum, source) => sum + source.bytes, 0);
  if (spilling.length === 1 && spilling[0].stretch.kind === "files" && bytes <= jobBytes) {
    spilling[0].joins = "alone";
    return;
  }
  const file = firstFileOf(spilling[0]);
  const add = (stretch: Stretch, needs: InputSource["needs"], share: number): number =>
    sources.push({ stretch, needs, bytes: share, file: sources.at(-1)!.file + 1, endsFile: true, joins: "together" });
  const to = sources.length;
  const builders = Math.min(MOST_BUILDERS, Math.ceil(bytes / jobBytes));
  for (const buckets of bucketRanges(builders)) {
    add({ kind: "buckets", file, from: buckets[0], to: buckets[1] }, { from, to }, Math.ceil(bytes / builders));
  }
  add({ kind: "merge", file }, { from: to, to: sources.length }, 0);
}

/** The same files and plan always give the same sources. Only a large file's first bytes, or its footer, are read. */
export async function planSources(
  storage: Storage,
  groups: FileGroup<InputFile>[],
  plan: InputPlan,
  signal: AbortSignal,
): Promise<InputSource[]> {
  const sources: InputSource[] = [];
  const listed = groups.flatMap(({ files, isJoined }) =>
    files.map(({ fields, keys, isPart, ...stored }, at) => {
      const part = (fields ?? keys ?? isPart) ? JSON.stringify({ fields, keys, isPart }) : undefined;
      const joins = isJoined ? ("together" as const) : undefined;
      return { file: { ...stored, part }, joins, isFirst: at === 0, isLast: at === files.length - 1 };
    }),
  );
  const split = mapInOrder(listed, FILES_AT_A_TIME, async (one) => ({
    ...one,
    parts: await splitFile(storage, one.file, plan),
  }));
  let groupStart = 0;
  for await (const { file, joins, isFirst, isLast, parts } of split) {
    signal.throwIfAborted();
    if (isFirst) groupStart = sources.length;
    const last = sources.at(-1);
    const number = (last?.file ?? 0) + 1;
    const mayShare = last && (joins ? !isFirst : !last.joins) && last.bytes + file.size <= plan.jobBytes / SMALL_SHARE;
    if (parts) {
      parts.forEach((part, at) => sources.push({ ...part, joins, file: number, endsFile: at === parts.length - 1 }));
    } else if (mayShare && last.stretch.kind === "files" && last.stretch.files.length < MOST_SHARING_FILES) {
      last.stretch.files.push(file);
      last.bytes += file.size;
    } else {
      sources.push({
        stretch: { kind: "files", files: [file] },
        joins,
        bytes: file.size,
        file: number,
        endsFile: true,
      });
    }
    if (joins && isLast) planJoin(sources, groupStart, plan.jobBytes);
  }
  if (plan.comparesIds) {
    const stretch: Stretch = { kind: "ids", file: firstFileOf(sources[0]) };
    const needs = { from: 0, to: sources.length };
    sources.push({ stretch, needs, bytes: 0, file: sources.at(-1)!.file + 1, endsFile: true });
  }
  return sources;
}
