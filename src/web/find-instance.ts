import { identityOf } from "../formats/read/identity.js";
import { parseEntry } from "../formats/read/parse-entry.js";
import { withVaried } from "../formats/read/vary.js";
import { describeError } from "../formats/write/wording.js";
import type { Entry, EntryStream } from "../model/entry.js";
import { SlackqError } from "../model/errors.js";
import { isRecord, quoted } from "../model/fields.js";

/** The server parses the instance on its event loop, which this size holds up for about a tenth of a second. */
const MOST_MEGABYTES = 16;

/** A result's own. The id is for a batch that may not hold just this file's instances, each once. */
export interface Wanted {
  index: number;
  id?: string;
}

/** The entry at the index, if it has the id. Otherwise the first that has, since a sweep has more results than instances. */
async function findEntry(entries: EntryStream, { index, id }: Wanted): Promise<Entry | undefined> {
  let found: Entry | undefined;
  let count = 0;
  // To the end, because a browser takes an answer that comes during its upload for a failure.
  for await (const group of entries) {
    for (const entry of group) {
      const isAtIndex = count++ === index;
      if (id === undefined ? isAtIndex : (isAtIndex || !found) && identityOf(entry).id?.toString() === id)
        found = entry;
    }
  }
  return found;
}

/** The instance of a file from which a result came, as it is written there, and not yet validated. */
export async function findInstance(entries: EntryStream, wanted: Wanted): Promise<object> {
  const entry = await findEntry(entries, wanted);
  if (!entry) {
    const name = wanted.id === undefined ? `at #${wanted.index}` : quoted(wanted.id);
    throw new SlackqError("usage", `The file holds no instance ${name}`);
  }
  if (entry.text.length > MOST_MEGABYTES * 2 ** 20) {
    throw new SlackqError(
      "too_large",
      `The page takes an instance of up to ${MOST_MEGABYTES} MB. For this one, use slackq solve with --vary`,
    );
  }
  // A table may leave out a value that was varied. The page puts that in again.
  const gap = entry.error?.path;
  const parsed = parseEntry(gap === undefined ? entry : { ...withVaried(entry, { [gap]: 0 }), varied: undefined });
  if ("error" in parsed) throw new SlackqError("unreadable_input", describeError(parsed.error));
  if (!isRecord(parsed.instance)) throw new SlackqError("unreadable_input", "What the file holds there is no instance");
  return parsed.instance;
}
