import { childOf } from "../../shared/storage/location.js";
import type { Staged } from "../../shared/storage/storage.js";
import type { BatchFolder } from "../../shared/store/batch-folder.js";
import { readFinished } from "../../shared/store/chunk-bytes.js";
import { commitManifest, type ManifestClaim } from "../../shared/store/delivery.js";
import { type Destination, MANIFEST_NAME, partName, type StoredResults } from "../../shared/store/plan.js";
import { type BatchRecord, statusOf, type StoredChunk } from "../../shared/store/records.js";
import { publishIfWanted } from "./publish.js";
import { type Task, UNWANTED } from "./task.js";

/** The manifest's text, a few parts at a time, since a batch may have millions. */
async function* manifestText(task: Task, record: BatchRecord, { layout }: Destination): AsyncIterable<string> {
  const { batchId, uid } = task.delivery;
  const status = statusOf(batchId, { ...record, trouble: undefined });
  yield `{"status":${JSON.stringify(status)},\n"format":${JSON.stringify(layout.format)},\n"parts":[`;
  for (let from = 0; from < record.total;) {
    const { finished } = await task.patiently(() => readFinished(task.link, { batchId, uid }, from));
    if (finished.length === 0 || finished.some(({ cancelled }) => cancelled)) throw UNWANTED;
    const lines = finished.map(({ chunk, committed }) => {
      const { number, first, count } = chunk as StoredChunk;
      const { partSize } = JSON.parse(committed.toString()) as StoredResults;
      from = first + count;
      const part = { name: partName(number!, layout), firstIndex: first, count, size: partSize };
      return `${first > 0 ? "," : ""}\n${JSON.stringify(part)}`;
    });
    yield lines.join("");
  }
  yield "\n]}\n";
}

async function stageManifest(task: Task, record: BatchRecord, destination: Destination): Promise<Staged> {
  const upload = await task.storage.stage(childOf(destination.location, MANIFEST_NAME));
  try {
    for await (const text of manifestText(task, record, destination)) await upload.write(Buffer.from(text));
    return await upload.finish();
  } catch (error) {
    await upload.abandon();
    throw error;
  }
}

/** The last task of a batch with a destination. Only with its commit is the batch done. */
export async function runManifest(task: Task, { finalRecord }: ManifestClaim, folder: BatchFolder): Promise<void> {
  const destination = folder.plan.destination!;
  // Whatever is still staged was left by a worker that died or is frozen.
  await task.storage.discardStaged(destination.location);
  for (let isPublished = false; !isPublished;) {
    const staged = await stageManifest(task, finalRecord, destination);
    await folder.requireMarker();
    isPublished = await publishIfWanted(task, staged);
  }
  await task.patiently(() => commitManifest(task.link, { ...task.delivery, finishedAt: finalRecord.finishedAt }));
}
