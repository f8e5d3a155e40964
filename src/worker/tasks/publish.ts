import type { Staged } from "../../shared/storage/storage.js";
import { isWanted, type Task, UNWANTED } from "./task.js";

/**
 * Makes a file visible at the destination. The order is the fence: stage, then ask Redis, then publish. A worker that
 * freezes after Redis's yes has staged before any later delivery or delete began, and each of those discards what is
 * staged. False if a late worker has discarded this staging in the same way, so that the file must be written again.
 */
export async function publishIfWanted(task: Task, staged: Staged): Promise<boolean> {
  try {
    if (!(await isWanted(task))) throw UNWANTED;
    if (await task.storage.publish(staged)) return true;
    if (!(await isWanted(task))) throw UNWANTED;
    return false;
  } catch (error) {
    await task.storage.discard(staged).catch(() => {});
    throw error;
  }
}
