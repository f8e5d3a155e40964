import type { Entry } from "../shared/entry.js";
import { messageOf, SlackqError } from "../shared/errors.js";
import { MAX_INSTANCE_BYTES } from "../shared/limits.js";
import type { ResultError } from "../shared/result.js";

/** An instance that cannot be sent keeps its place, and its id, as an invalid result. */
function unsendable(instance: unknown, error: ResultError): Entry {
  const id = (instance as { id?: unknown } | undefined)?.id;
  return { text: Buffer.from(typeof id === "string" || typeof id === "number" ? JSON.stringify({ id }) : ""), error };
}

function entryOf(instance: unknown): Entry {
  const tooLarge = (): Entry =>
    unsendable(instance, {
      code: "limit_exceeded",
      message: `The instance's text is over the limit of ${MAX_INSTANCE_BYTES / 2 ** 20} MB`,
    });
  try {
    const text = Buffer.from(JSON.stringify(instance) ?? "null");
    return text.length <= MAX_INSTANCE_BYTES ? { text } : tooLarge();
  } catch (error) {
    if (messageOf(error).includes("Invalid string length")) return tooLarge();
    const message = `The instance cannot be written as JSON: ${messageOf(error).split("\n")[0]}`;
    return unsendable(instance, { code: "invalid_instance", message });
  }
}

export async function* entriesOf(instances: Iterable<unknown> | AsyncIterable<unknown>): AsyncGenerator<Entry[], void> {
  const iterable: unknown = instances;
  if (typeof iterable !== "object" || !iterable || !(Symbol.iterator in iterable || Symbol.asyncIterator in iterable)) {
    throw new SlackqError("usage", "submit takes an iterable or async iterable of instances; for one, pass [instance]");
  }
  for await (const instance of instances) yield [entryOf(instance)];
}
