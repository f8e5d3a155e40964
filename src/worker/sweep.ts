// Removes slackq's own objects once their batch has gone: deleted, expired, or lost in a crash. A batch is in Redis
// before its first object is written, so a folder that was listed before Redis denied its batch is safe to remove.
import { childOf } from "../shared/storage/location.js";
import { BatchFolder, type BatchPlace, isRandomName, queueFolder } from "../shared/store/batch-folder.js";
import { beginSweep, type Claim, findAbandoned } from "../shared/store/delivery.js";
import { partName } from "../shared/store/plan.js";
import type { StoredChunk } from "../shared/store/records.js";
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

/** A task that was dropped may have left its part half staged, or written after its batch's folder was removed. */
export async function sweepAfter({ link, storage }: Parts, place: BatchPlace, claim: Claim): Promise<void> {
  const { destination } = place.plan;
  if (destination && claim.kind === "chunk") {
    // Its thread was ended, and the staging's name with it. Staging anew discards it, and no other part's.
    const name = partName((claim.chunk as StoredChunk).number!, destination.layout);
    await (await storage.stage(childOf(destination.location, name))).abandon();
  }
  const { value: abandoned } = await findAbandoned(link, { queueId: place.queueId, uids: [place.uid] });
  if (listOf(abandoned).length > 0) await new BatchFolder(storage, place).remove();
}
