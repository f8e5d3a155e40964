import type { Staged } from "../../shared/storage/storage.js";
import { findUnwanted } from "../../shared/store/delivery.js";
import { listOf } from "../../shared/store/script.js";
import { type Task, UNWANTED } from "./task.js";

/**
 * Makes a file visible at the destination. The order is the fence: stage, then ask Redis, then publish. A worker that
 * freezes after Redis's yes has staged before any later delivery or delete began, and each of those discards what is
 * staged. False if a late worker has discarded this staging in the same way, so that the file must be written again.
 */
export async function publishIfWanted({ link, storage, delivery, patiently }: Task, staged: Staged): Promise<boolean> {
  try {
    const { value: unwanted } = await patiently(() => findUnwanted(link, { deliveries: [delivery] }));
    if (listOf(unwanted).length > 0) throw UNWANTED;
    return await storage.publish(staged);
  } catch (error) {
    await storage.discard(staged).catch(() => {});
    throw error;
  }
}
