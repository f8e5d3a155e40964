import { tooLarge } from "../formats/read/json/collector.js";
import type { Entry, EntryStream } from "../model/entry.js";
import { messageOf, SlackqError } from "../model/errors.js";
import { faultsOf, withFaults } from "../model/faults.js";
import { checkInstance, usableIdentity } from "../model/instance-check.js";
import { MAX_INSTANCE_BYTES } from "../model/limits.js";
import type { ResultError } from "../model/result.js";
import { InstanceFiles } from "./instance-files.js";

/** Checked here as `solve` checks it, since JSON would hide faults: it turns NaN into null, which reads as "not given". */
function entryOf(instance: unknown): Entry {
  const invalid = (...faults: ResultError[]): Entry => ({
    text: Buffer.from(JSON.stringify(usableIdentity(instance))),
    ...withFaults(faults),
  });
  const checked = checkInstance(instance);
  if (checked.error) return invalid(...faultsOf(checked));
  try {
    const text = Buffer.from(JSON.stringify(instance));
    return text.length <= MAX_INSTANCE_BYTES ? { text } : invalid(tooLarge(MAX_INSTANCE_BYTES));
  } catch (cause) {
    if (cause instanceof RangeError) return invalid(tooLarge(MAX_INSTANCE_BYTES));
    return invalid({
      code: "invalid_instance",
      message: `The instance cannot be written as JSON: ${messageOf(cause)}`,
    });
  }
}

export async function* entriesOf(instances: Iterable<unknown> | AsyncIterable<unknown>): AsyncGenerator<Entry[], void> {
  const iterable: unknown = instances;
  if (typeof iterable !== "object" || !iterable || !(Symbol.iterator in iterable || Symbol.asyncIterator in iterable)) {
    throw new SlackqError("usage", "submit takes an iterable or async iterable of instances; for one, pass [instance]");
  }
  for await (const instance of instances) yield [entryOf(instance)];
}

/** What `submit` sends. Files go as their text, just as the command sends them. */
export function inputOf(instances: Iterable<unknown> | AsyncIterable<unknown>): {
  entries: EntryStream;
  notices?: string[];
} {
  return instances instanceof InstanceFiles ? instances.read() : { entries: entriesOf(instances) };
}
