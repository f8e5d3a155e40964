// Cuts files into the sources that workers survey. It reads only a large file's first bytes, or its footer.
import { isParquet } from "../../formats/read/detect.js";
import { startOfLines } from "../../formats/read/json/line-ranges.js";
import { mapInOrder } from "../../pool/in-order.js";
import { bufferOf, randomAccess } from "../../pool/in-place/stored-input.js";
import type { Storage } from "../../shared/storage/storage.js";
import type { InputFile, InputPlan, InputSource, Stretch } from "../../shared/store/plan.js";

const HEAD_BYTES = 128;
const FILES_AT_A_TIME = 16;
/** Small files share a source, so that each does not cost two jobs and a part. */
const MOST_SHARING_FILES = 100;

/** What is below this part of a job counts as small. Such input is often packed, and holds far more text. */
const SMALL_SHARE = 4;

type Piece = Pick<InputSource, "stretch" | "bytes">;

function lineRanges(file: InputFile, textStart: number, jobBytes: number): Piece[] {
  const count = Math.ceil(file.size / jobBytes);
  const cut = (at: number): number => textStart + Math.floor(((file.size - textStart) * at) / count);
  return Array.from({ length: count }, (_, at) => {
    const stretch: Stretch = { kind: "lines", file, textStart, start: cut(at), end: cut(at + 1) };
    return { stretch, bytes: stretch.end - stretch.start };
  });
}

/** Nothing, for a table with a row per job, since an instance's rows may lie in several groups. */
async function rowGroups(storage: Storage, file: InputFile, jobBytes: number): Promise<Piece[] | undefined> {
  const { separableRowGroups } = await import("../../formats/read/parquet/read-parquet.js");
  const sizes = await separableRowGroups(randomAccess(storage, file), file.label);
  if (!sizes?.length) return undefined;
  const pieces: Piece[] = [];
  let [from, bytes] = [0, 0];
  for (const [at, size] of sizes.entries()) {
    if ((bytes += size) < jobBytes / SMALL_SHARE && at < sizes.length - 1) continue;
    pieces.push({ stretch: { kind: "rowGroups", file, from, to: at + 1 }, bytes });
    [from, bytes] = [at + 1, 0];
  }
  return pieces;
}

/** Nothing, for a file that one worker must read from start to end. */
async function piecesOf(
  storage: Storage,
  file: InputFile,
  { jobBytes, reading }: InputPlan,
): Promise<Piece[] | undefined> {
  if (file.size < jobBytes / SMALL_SHARE) return undefined;
  const head = await bufferOf(storage, file, 0, HEAD_BYTES);
  if (isParquet(head)) return rowGroups(storage, file, jobBytes);
  const textStart = startOfLines(head, reading.charset);
  return textStart === undefined ? undefined : lineRanges(file, textStart, jobBytes);
}

/** The same files and plan always give the same sources. */
export async function* planSources(
  storage: Storage,
  files: InputFile[],
  plan: InputPlan,
): AsyncGenerator<InputSource, void> {
  let sharing: InputFile[] = [];
  let sharedBytes = 0;
  let number = 0;
  function* flush(): Generator<InputSource, void> {
    if (sharing.length > 0)
      yield { stretch: { kind: "files", files: sharing }, bytes: sharedBytes, file: ++number, endsFile: true };
    [sharing, sharedBytes] = [[], 0];
  }
  async function* listed(): AsyncIterable<InputFile> {
    yield* files;
  }

  const cut = mapInOrder(listed(), FILES_AT_A_TIME, async (file) => ({
    file,
    pieces: await piecesOf(storage, file, plan),
  }));
  for await (const { file, pieces } of cut) {
    if (pieces || sharing.length === MOST_SHARING_FILES || sharedBytes + file.size > plan.jobBytes / SMALL_SHARE)
      yield* flush();
    if (pieces) {
      number++;
      yield* pieces.map((piece, at) => ({ ...piece, file: number, endsFile: at === pieces.length - 1 }));
    } else {
      sharing.push(file);
      sharedBytes += file.size;
    }
  }
  yield* flush();
}
