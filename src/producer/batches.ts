import { batchIdSchema, type BatchStatus } from "../model/batch.js";
import { cancelBatch, deleteBatch, listBatches, readBatch, retryBatch } from "../shared/store/batches.js";
import { requireSafeServer } from "../shared/store/inspect.js";
import { statusOf } from "../shared/store/records.js";
import { listOf } from "../shared/store/script.js";
import { checked } from "./checked.js";
import type { Producer } from "./producer.js";

export interface BatchPage {
  /** Newest first. */
  batches: BatchStatus[];
  /** Ids of batches that a newer slackq stored. */
  unreadable: string[];
  /** Pass as `cursor` for the next page; absent on the last. */
  next?: number;
}

const named = (id: string): { batchId: string } => ({ batchId: checked(batchIdSchema, id) });

export async function batchStatus({ link }: Producer, id: string): Promise<BatchStatus> {
  return statusOf(id, (await readBatch(link, named(id))).value);
}

export async function batchPage({ link }: Producer, limit: number, cursor?: number): Promise<BatchPage> {
  const { value: page } = await listBatches(link, { limit, before: cursor });
  const batches = listOf(page.batches).map(({ id, record }) => statusOf(id, record));
  return { batches, unreadable: listOf(page.unreadable), next: page.next };
}

export async function cancel({ link, jobs }: Producer, id: string): Promise<BatchStatus> {
  const { value } = await cancelBatch(link, named(id));
  await jobs.remove(value.jobIds);
  return statusOf(id, value.record);
}

export async function retry({ link, jobs, settings }: Producer, id: string): Promise<BatchStatus> {
  const batch = named(id);
  await requireSafeServer(link, settings.allowEviction);
  const { value } = await retryBatch(link, batch);
  await jobs.add(value.tickets);
  return statusOf(id, value.record);
}

export async function remove({ link, jobs }: Producer, id: string): Promise<void> {
  const { uid } = (await readBatch(link, named(id))).value;
  await jobs.remove((await deleteBatch(link, { batchId: id, uid })).value);
}
