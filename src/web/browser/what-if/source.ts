// A batch keeps no input once it is solved, so what if takes the instance from the user's own file.
import type { Instance } from "../../../model/instance.js";
import type { Result } from "../../../model/result.js";
import { INSTANCE_PATH } from "../../data.js";
import { upload } from "../upload.js";
import { BackgroundSolver } from "./background-solver.js";
import { type Answer, asSolved, scenarioOf } from "./scenario.js";

/** A file up to this size is held in memory, and sent again without asking. */
export const SMALL_FILE_BYTES = 16 * 2 ** 20;

/** Far above the last digits in which a browser's arithmetic and a worker's differ. */
const SAME_WITHIN = 1e-9;

export interface Source {
  file: File;
  /** What names the columns of a table. */
  columns: string[];
  /** Set if this very tab made the batch of the file. Any other file must be checked. */
  sent?: { interleave: boolean };
}

/** By batch, for as long as the tab keeps this page. */
export const sources = new Map<string, Source>();

/** A browser refuses to read a file that was saved again after it was chosen, as a planner's often is. */
export async function heldCopyOf(file: File): Promise<File> {
  if (file.size > SMALL_FILE_BYTES) return file;
  return file.arrayBuffer().then(
    (bytes) => new File([bytes], file.name),
    () => file,
  );
}

function isAlike(found: Result, stored: Answer): boolean {
  const isNear = (one: number, other: number): boolean => Math.abs(one - other) <= SAME_WITHIN * other;
  if (found.status !== stored.status || !isNear(found.minBound, stored.minBound)) return false;
  if (found.status !== "solved" || stored.status !== "solved") return true;
  return isNear(found.cost, stored.blocksCost ?? stored.cost);
}

async function requireAlike(instance: Instance, stored: Answer, signal: AbortSignal): Promise<void> {
  const solver = new BackgroundSolver(instance);
  signal.addEventListener("abort", () => solver.stop());
  const scenario = { ...scenarioOf(instance), interleave: false };
  // A bound that is exactly the least, or one at which the order switches, must not fail by its last digit.
  if (stored.status === "solved") scenario.bound = Math.min(Number.MAX_VALUE, scenario.bound * (1 + 1e-13));
  if (isAlike(await solver.solve(scenario).finally(() => solver.stop()), stored)) return;
  throw new Error("The instance in this file gives another result. If you have changed it, send it as a new batch.");
}

/** The instance that gave a result. */
export async function instanceFrom(source: Source, result: Answer, signal: AbortSignal): Promise<Instance> {
  const query = new URLSearchParams({ index: `${result.index}` });
  if (!source.sent && result.id !== undefined) query.set("id", `${result.id}`);
  if (result.varied) query.set("sweep", "true");
  for (const column of source.columns) query.append("column", column);
  const written = await upload<Instance>(`${INSTANCE_PATH}?${query}`, source.file, signal);
  const instance = asSolved(source.sent?.interleave ? { ...written, interleave: true } : written, result);
  if (!source.sent) await requireAlike(instance, result, signal);
  return instance;
}
