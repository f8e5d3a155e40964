import { SlackqError } from "../../model/errors.js";
import { encodeResults } from "../../pool/encode-results.js";
import { childOf } from "../../shared/storage/location.js";
import type { Staged } from "../../shared/storage/storage.js";
import type { BatchFolder } from "../../shared/store/batch-folder.js";
import { readFinished } from "../../shared/store/chunk-bytes.js";
import { commitManifest, type ManifestClaim } from "../../shared/store/delivery.js";
import { isPartOrManifest, MANIFEST_NAME, partName, type StoredResults } from "../../shared/store/plan.js";
import { type BatchRecord, statusOf, type StoredChunk } from "../../shared/store/records.js";
import { publishIfWanted } from "./publish.js";
import { type Task, UNWANTED } from "./task.js";

const missingPart = (location: string): SlackqError =>
  new SlackqError(
    "storage_refused",
    `${location} was written, but is missing or has changed. Put it back, and check that all workers share that folder. ` +
      "slackq results still gives every result.",
  );

async function* noBlocks(): AsyncIterable<never> {}

/** Gives the file's size. */
async function publishFile(
  task: Task,
  folder: BatchFolder,
  name: string,
  content: () => AsyncIterable<string | Uint8Array>,
): Promise<number> {
  for (;;) {
    const upload = await task.storage.stage(childOf(folder.plan.destination!.location, name));
    let staged: Staged;
    try {
      for await (const piece of content()) await upload.write(Buffer.from(piece));
      staged = await upload.finish();
    } catch (error) {
      await upload.abandon();
      throw error;
    }
    await folder.requireMarker();
    if (await publishIfWanted(task, staged)) return staged.size;
  }
}

/** The manifest's text, a few parts at a time, since a batch may have millions. */
async function* manifestText(task: Task, record: BatchRecord, folder: BatchFolder): AsyncIterable<string> {
  const { location, layout } = folder.plan.destination!;
  const { batchId, uid } = task.delivery;
  const status = statusOf(batchId, { ...record, trouble: undefined, webhook: undefined });
  yield `{"status":${JSON.stringify(status)},\n"format":${JSON.stringify(layout.format)},\n"parts":[`;
  let listed = 0;
  const unlisted = new Map<string, number | undefined>();
  for await (const { name, file } of task.storage.list(location)) {
    if (name !== MANIFEST_NAME && isPartOrManifest(name) && name.endsWith(`.${layout.format}`))
      unlisted.set(name, file?.size);
  }
  for (let from = 0; from < record.total;) {
    const { finished } = await task.patiently(() => readFinished(task.link, { batchId, uid }, from));
    if (finished.length === 0 || finished.some(({ cancelled }) => cancelled)) throw UNWANTED;
    const lines = finished.map(({ chunk, committed }) => {
      const { number, first, count } = chunk as StoredChunk;
      const { partSize } = JSON.parse(committed.toString()) as StoredResults;
      from = first + count;
      const part = { name: partName(number!, layout), firstIndex: first, count, size: partSize };
      if (unlisted.get(part.name) !== partSize) throw missingPart(childOf(location, part.name));
      unlisted.delete(part.name);
      return `${listed++ > 0 ? "," : ""}\n${JSON.stringify(part)}`;
    });
    yield lines.join("");
  }
  // If Redis lost chunks that were then sent again with other boundaries, parts of the first cut may be left over.
  // They would double results. Nothing at a destination is ever removed, so they are emptied.
  for (const name of folder.plan.input ? [] : [...unlisted.keys()].sort()) {
    const size = await publishFile(task, folder, name, () => encodeResults(noBlocks(), layout));
    yield `${listed++ > 0 ? "," : ""}\n${JSON.stringify({ name, firstIndex: record.total, count: 0, size })}`;
  }
  yield "\n]}\n";
}

/** The last task of a batch with a destination. Only with its commit is the batch done. */
export async function runManifest(task: Task, { finalRecord }: ManifestClaim, folder: BatchFolder): Promise<void> {
  // Whatever is still staged was left by a worker that died or is frozen.
  await task.storage.discardStaged(folder.plan.destination!.location);
  await publishFile(task, folder, MANIFEST_NAME, () => manifestText(task, finalRecord, folder));
  const commit = { ...task.delivery, finishedAt: finalRecord.finishedAt };
  const { value } = await task.patiently(() => commitManifest(task.link, commit));
  if (value.owesCall) task.onCallOwed(commit.batchId);
}
