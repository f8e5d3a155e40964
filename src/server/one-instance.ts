// What the routes share that send one instance through the queue, as a batch of its own, and wait for the answer.
import type { FastifyReply } from "fastify";
import { collectNotices } from "../formats/read/notices.js";
import { parseColumns } from "../formats/read/table/titles.js";
import { adjustEntries } from "../formats/read/vary.js";
import type { Entry, EntryStream, Overrides } from "../model/entry.js";
import { SlackqError } from "../model/errors.js";
import type { Result } from "../model/result.js";
import { followBlocks } from "../producer/follow.js";
import { submitEntries } from "../producer/submission.js";
import { type ResultBlock, unpackResults } from "../shared/codec/result-blocks.js";
import { HttpError } from "./problem.js";
import { entriesOfBody } from "./request-body.js";
import { requestScope, type Service } from "./service.js";
import { type Send, upload } from "./upload.js";

interface Asked extends Overrides {
  priority?: number;
  column?: string | string[];
}

/** Refuses a body that is not one readable instance. An instance that merely breaks a rule gets its `invalid` result. */
async function* onlyEntry(entries: EntryStream, adapt: (entry: Entry) => Entry): EntryStream {
  let only: Entry | undefined;
  for await (const group of entries) {
    for (const entry of group) {
      if (entry.error?.code === "limit_exceeded") throw new SlackqError("too_large", entry.error.message);
      if (only) throw new HttpError("bad_request", "The body holds several instances. Send them to /v1/batches.");
      only = entry;
    }
  }
  if (!only) throw new HttpError("bad_request", "The body holds no instance");
  yield [adapt(only)];
}

/** Proxies refuse a response whose headers pass 4 kB. */
const MAX_NOTICES_BYTES = 3000;

/** One instance's batch is gone with the answer, so a header carries its notices, as a JSON array in ASCII. */
function noticesHeader(notices: string[]): Record<string, string> {
  if (notices.length === 0) return {};
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const header = (list: string[]): string => JSON.stringify(list).replace(/[^ -~]/g, escaped);
  const fitting = notices.filter((_, i) => header(notices.slice(0, i + 1)).length <= MAX_NOTICES_BYTES);
  return {
    "slackq-notices": header(fitting.length < notices.length ? [...fitting, "More was ignored or skipped"] : notices),
  };
}

/** Resolves with the batch's id, and the headers of the answer. */
export async function submitOne(
  service: Service,
  reply: FastifyReply,
  { priority, method, clock, interleave, effort, column = [] }: Asked,
  adapt = (entry: Entry): Entry => entry,
): Promise<{ id: string; headers: Record<string, string> }> {
  const { notices, onNotice } = collectNotices();
  const reading = { columns: parseColumns([column].flat()), onNotice };
  const read = entriesOfBody(reply.request.raw, service.clientTimeoutMs, reading);
  const entries = onlyEntry(adjustEntries(read, { method, clock, interleave, effort }, []), adapt);
  const send: Send = (options) => submitEntries(service.producer, entries, options);
  const { id } = await upload(service, reply, send, { priority, notices });
  return { id, headers: { "content-type": "application/json; charset=utf-8", ...noticesHeader(notices) } };
}

export async function awaitOne(
  { producer, draining }: Service,
  reply: FastifyReply,
  id: string,
  { waitSeconds, advice }: { waitSeconds: number; advice: string },
): Promise<{ result: Result; block: ResultBlock }> {
  const scope = requestScope(reply, draining);
  const timeout = new HttpError("solve_timeout", `No result within ${waitSeconds} s. ${advice}`);
  const timer = setTimeout(() => scope.abort(timeout), waitSeconds * 1000);
  const blocks = followBlocks(producer, id, { follow: true, signal: scope.signal });
  try {
    const block = (await blocks.next()).value!;
    const [result] = unpackResults(block);
    // The body is parsed by a worker, so that a huge one does not stall this server. Only its result tells that it was no JSON.
    if (result.status === "invalid" && result.error.code === "syntax_error") {
      throw new SlackqError("unreadable_input", result.error.message);
    }
    return { result, block };
  } finally {
    clearTimeout(timer);
    await blocks.return();
  }
}
