// Finds batches by their labels and state.
import type { BatchStatus } from "../model/batch.js";
import { STATES } from "../model/choices.js";
import { chosenFrom } from "../model/choose.js";
import { checkLabels, type Labels } from "../model/labels.js";
import { type Listed, listBatches } from "../shared/store/batches.js";
import { statusOf } from "../shared/store/records.js";
import { listOf } from "../shared/store/script.js";
import type { Producer } from "./producer.js";

export interface BatchFilter {
  /** A batch must have all of these. */
  labels?: Labels;
  /** A batch must be in one of these. */
  state?: string | readonly string[];
}

export interface BatchPage {
  /** Newest first. */
  batches: BatchStatus[];
  /** Ids of batches that a newer slackq stored. */
  unreadable: string[];
  /** Pass as `cursor` for the next page; absent on the last. */
  next?: number;
}

/** Each script looks at a few batches only, so that a search among many never holds Redis up. */
async function* search({ link }: Producer, filter: BatchFilter, most: number, cursor?: number): AsyncIterable<Listed> {
  const wanted = { labels: checkLabels(filter.labels), states: chosenFrom(STATES, "state", filter.state) };
  let [before, limit] = [cursor, Math.min(most, Number.MAX_SAFE_INTEGER)];
  do {
    const { listed, next } = (await listBatches(link, { ...wanted, limit, before })).value;
    yield* listOf(listed);
    [before, limit] = [next, limit - listOf(listed).length];
  } while (before !== undefined && limit > 0);
}

/** Every page but the last is full, and only a first page can be empty. */
export async function batchPage(
  producer: Producer,
  filter: BatchFilter,
  limit: number,
  cursor?: number,
): Promise<BatchPage> {
  const found: Listed[] = [];
  for await (const listed of search(producer, filter, limit + 1, cursor)) found.push(listed);
  const page = found.slice(0, limit);
  return {
    batches: page.flatMap(({ id, record }) => (record ? [statusOf(id, record)] : [])),
    unreadable: page.flatMap(({ id, record }) => (record ? [] : [id])),
    next: found.length > limit ? page.at(-1)!.number : undefined,
  };
}

/** Newest first. */
export async function* allBatches(
  producer: Producer,
  filter: BatchFilter,
  onNotice?: (message: string) => void,
): AsyncGenerator<BatchStatus, void> {
  for await (const { id, record } of search(producer, filter, Infinity)) {
    if (record) yield statusOf(id, record);
    else onNotice?.(`Batch ${JSON.stringify(id)} has a newer format version. Upgrade slackq to see it.`);
  }
}
