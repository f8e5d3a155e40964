// Removes slackq's own objects once their batch has gone: deleted, expired, or lost in a crash. A batch is in Redis
// before its first object is written, so a folder that was listed before Redis denied its batch is safe to remove.
import { childOf } from "../shared/storage/location.js";
import { BatchFolder, type BatchPlace, isRandomName, queueFolder } from "../shared/store/batch-folder.js";
import { beginSweep, findAbandoned } from "../shared/store/delivery.js";
import { listOf } from "../shared/store/script.js";
import type { WorkerParts } from "./tasks/task.js";

const UIDS_PER_QUESTION = 1000;

type Parts = Pick<WorkerParts, "link" | "storage">;

/** All workers call it, and Redis gives one of them the turn when a sweep is due. */
export async function sweepStorage({ link, storage }: Parts, home: string): Promise<void> {
  const { value: queueId } = await beginSweep(link, { storage: home });
  if (!queueId) return;
  const folder = queueFolder(home, queueId);
  const uids: string[] = [];
  for await (const { name, file } of storage.list(folder)) if (!file && isRandomName(name)) uids.push(name);
  while (uids.length > 0) {
    const { value: abandoned } = await findAbandoned(link, { queueId, uids: uids.splice(0, UIDS_PER_QUESTION) });
    for (const uid of listOf(abandoned)) await storage.removeFolder(childOf(folder, uid));
  }
}

/** A task that outlasted its batch may have written after the batch's folder was removed. */
export async function sweepAfter({ link, storage }: Parts, place: BatchPlace): Promise<void> {
  const { value: abandoned } = await findAbandoned(link, { queueId: place.queueId, uids: [place.uid] });
  if (listOf(abandoned).length > 0) await new BatchFolder(storage, place).remove();
}
