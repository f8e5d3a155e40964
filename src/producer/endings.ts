import { SlackqError } from "../model/errors.js";

/** Enough for the batches that one process waits for at a time. The oldest are forgotten. */
const MOST_KEPT = 10_000;

/** What Redis has acknowledged of a batch whose input is complete. */
export interface Ending {
  uid: string;
  /** Unknown for a batch in place, until workers have counted it. */
  total?: number;
}

/** The batches that this producer has completed, so that a wait for one notices if Redis loses that. */
export class Endings {
  readonly #byId = new Map<string, Ending>();

  of(batchId: string): Ending | undefined {
    return this.#byId.get(batchId);
  }

  keep(batchId: string, ending: Ending): void {
    this.forget(batchId);
    this.#byId.set(batchId, ending);
    if (this.#byId.size > MOST_KEPT) this.forget(this.#byId.keys().next().value!);
  }

  forget(batchId: string): void {
    this.#byId.delete(batchId);
  }
}

/** For a batch that is unknown right after Redis was away. */
export const lostBatch = (batchId: string): SlackqError =>
  new SlackqError(
    "redis_unsafe",
    `Redis has come back without batch ${JSON.stringify(batchId)}, as it can after a crash or a failover. ` +
      "Submit the same input under the same id, unless someone has deleted the batch.",
  );
