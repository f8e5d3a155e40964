import { batchIdSchema, type BatchStatus } from "../model/batch.js";
import { messageOf } from "../model/errors.js";
import { BatchFolder, placeOf, queueFolder } from "../shared/store/batch-folder.js";
import { cancelBatch, deleteBatch, dropQueue, readBatch, retryBatch } from "../shared/store/batches.js";
import { requireSafeServer } from "../shared/store/inspect.js";
import { statusOf } from "../shared/store/records.js";
import { checked } from "./checked.js";
import type { Producer } from "./producer.js";

const named = (id: string): { batchId: string } => ({ batchId: checked(batchIdSchema, id) });

export async function batchStatus({ link }: Producer, id: string): Promise<BatchStatus> {
  return statusOf(id, (await readBatch(link, named(id))).value);
}

export async function cancel({ link, jobs, storage }: Producer, id: string): Promise<BatchStatus> {
  const { value } = await cancelBatch(link, named(id));
  await jobs.remove(value.jobIds);
  // Live workers discard their own stagings. Those of dead ones go here, or else with the manifest or a delete.
  if (value.destination) await storage.discardStaged(value.destination).catch(() => {});
  return statusOf(id, value.record);
}

export async function retry({ link, jobs, settings }: Producer, id: string): Promise<BatchStatus> {
  const batch = named(id);
  await requireSafeServer(link, settings.allowEviction);
  const { value } = await retryBatch(link, batch);
  await jobs.add(value.tickets);
  return statusOf(id, value.record);
}

/** Resolves with why the batch's own files are left in storage, if they are. Workers then sweep them up. */
export async function remove({ link, jobs, storage }: Producer, id: string): Promise<string | undefined> {
  const { value: record } = await readBatch(link, named(id));
  const { value: outside } = await deleteBatch(link, { batchId: id, uid: record.uid });
  await jobs.remove(outside.jobIds);
  const place = placeOf(record, record.uid);
  if (!place) return undefined;
  const outcomes = await Promise.allSettled([
    // A frozen worker must find nothing to publish when it wakes.
    outside.destination && storage.discardStaged(outside.destination),
    new BatchFolder(storage, place).remove(),
  ]);
  const failure = outcomes.find((outcome) => outcome.status === "rejected");
  return failure && messageOf(failure.reason);
}

/** Removes a throwaway queue, whose worker has stopped, from Redis and from storage. */
export async function dropEverything({ link, storage }: Producer): Promise<void> {
  const { value: queueId } = await dropQueue(link, {});
  if (queueId && storage.home !== undefined) await storage.removeFolder(queueFolder(storage.home, queueId));
}
