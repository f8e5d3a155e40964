import type { FastifyReply, FastifyRequest } from "fastify";
import { z } from "zod";
import { collectNotices } from "../../formats/read/notices.js";
import { parseColumns } from "../../formats/read/table/titles.js";
import { adjustEntries, parseVariations } from "../../formats/read/vary.js";
import { renderPieces } from "../../formats/write/render.js";
import { batchIdSchema, type BatchStatus } from "../../model/batch.js";
import { PART_FORMATS } from "../../model/choices.js";
import type { Entry, EntryStream } from "../../model/entry.js";
import { hasCode, SlackqError } from "../../model/errors.js";
import { parseLabels } from "../../model/labels.js";
import { resultSchema } from "../../model/result.js";
import { submitInPlace } from "../../producer/in-place/submit-in-place.js";
import { unpackResults } from "../../shared/codec/unpack-results.js";
import { remove } from "../../producer/batches.js";
import { followBlocks } from "../../producer/follow.js";
import { type SubmissionOptions, submitEntries } from "../../producer/submission.js";
import { prefixOf } from "../prefix.js";
import { HttpError } from "../problem.js";
import { entriesOfBody } from "../request-body.js";
import { streamResponse } from "../response-stream.js";
import { type App, requestScope, type Service } from "../service.js";
import {
  content,
  problems,
  query,
  queryFlag,
  queryTexts,
  statusReply,
  submissionFields,
  waitSeconds,
} from "../shapes.js";

const SOLVE_WAIT_SECONDS = 60;

const submitSchema = {
  summary: "Submit a batch",
  description:
    "The body is streamed, and may be gzipped. A bad instance becomes an `invalid` result. " +
    "The same `id` and input again completes the batch without duplicates. With `from` there is no body.",
  querystring: query({
    id: batchIdSchema.optional().describe("Default: a UUID"),
    ...submissionFields,
    label: queryTexts.describe("As in `team=north`; may be repeated"),
    webhook: z.string().optional().describe("A URL that a worker calls when the batch ends. The server must allow it"),
    vary: queryTexts.describe("As in `bound=500,1000`; may be repeated"),
    from: queryTexts.describe("A file, folder or `s3://` prefix that workers read in place; may be repeated"),
    to: z.string().optional().describe("A folder or `s3://` prefix into which workers write the results, in parts"),
    format: z.enum(PART_FORMATS).optional().describe("With `to`: the format of the parts. Default jsonl"),
    jobs: queryFlag.describe("With `to`, in CSV and Parquet: a row for each job"),
    summary: queryFlag.describe("With `to`: leave out the jobs' details"),
  }),
  response: { 202: statusReply("The batch is accepted"), ...problems },
};

const solveSchema = {
  summary: "Solve one instance through the queue",
  querystring: query({
    ...submissionFields,
    wait: waitSeconds.default(SOLVE_WAIT_SECONDS).describe("Seconds"),
    summary: queryFlag.describe("Each agent's `sequence` in place of its `jobs`"),
  }),
  response: { 200: content("The result, whatever its status", { "application/json": resultSchema }), ...problems },
};

/** Refuses a body that is not one readable instance. An instance that merely breaks a rule gets its `invalid` result. */
async function* onlyEntry(entries: EntryStream): EntryStream {
  let only: Entry | undefined;
  for await (const group of entries) {
    for (const entry of group) {
      if (entry.error?.code === "limit_exceeded") throw new SlackqError("too_large", entry.error.message);
      if (only) throw new HttpError("bad_request", "The body holds several instances. Send them to /v1/batches.");
      only = entry;
    }
  }
  if (!only) throw new HttpError("bad_request", "The body holds no instance");
  yield [only];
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

export function uploadRoutes(app: App, { producer, clientTimeoutMs, draining, uploads }: Service): void {
  const forget = (id: string): Promise<unknown> => remove(producer, id).catch(() => {});

  async function receive(
    request: FastifyRequest,
    reply: FastifyReply,
    send: (options: SubmissionOptions) => Promise<BatchStatus>,
    options: SubmissionOptions,
  ): Promise<BatchStatus> {
    let created = false;
    try {
      return await send({
        ...options,
        signal: requestScope(reply).signal,
        roomPatienceMs: clientTimeoutMs,
        onOpen: (status, isNew) => {
          request.batchId = status.id;
          created = isNew;
        },
      });
    } catch (error) {
      // Only a batch that its client named can be completed later.
      if (created && options.id === undefined) await forget(request.batchId!);
      else request.leftBatchId = request.batchId;
      throw error;
    }
  }

  function upload(...args: Parameters<typeof receive>): Promise<BatchStatus> {
    const [, reply] = args;
    return uploads.run(() => receive(...args), requestScope(reply).signal, draining);
  }

  app.post("/v1/batches", { schema: submitSchema }, async (request, reply) => {
    const {
      id,
      priority,
      method,
      clock,
      interleave,
      effort,
      vary = [],
      column = [],
      from,
      to,
      format,
      jobs,
      summary,
    } = request.query;
    if (to === undefined && (format || jobs || summary)) {
      throw new HttpError(
        "bad_request",
        "format, jobs and summary are for the parts at a destination, so they need to=",
      );
    }
    if (from !== undefined && (Number(request.headers["content-length"]) > 0 || request.headers["transfer-encoding"])) {
      throw new HttpError("bad_request", "With from= the workers read the input, so send no body");
    }
    const [overrides, variations] = [{ method, clock, interleave, effort }, parseVariations([vary].flat())];
    const columns = parseColumns([column].flat());
    const send = (options: SubmissionOptions): Promise<BatchStatus> => {
      if (from !== undefined)
        return submitInPlace(producer, [from].flat(), { reading: { columns }, overrides, variations }, options);
      const { notices, onNotice } = collectNotices();
      const entries = adjustEntries(
        entriesOfBody(request.raw, clientTimeoutMs, { columns, onNotice }),
        overrides,
        variations,
      );
      return submitEntries(producer, entries, { ...options, notices, varied: variations.map(({ path }) => path) });
    };
    const status = await upload(request, reply, send, {
      id,
      priority,
      labels: parseLabels(request.query.label),
      webhook: request.query.webhook,
      to: to === undefined ? undefined : { location: to, format, jobs, summary },
    });
    return reply
      .code(202)
      .header("location", `${prefixOf(request)}/v1/batches/${encodeURIComponent(status.id)}`)
      .send(status);
  });

  app.post("/v1/solve", { schema: solveSchema }, async (request, reply) => {
    const { priority, method, clock, interleave, effort, column = [], wait, summary } = request.query;
    const { notices, onNotice } = collectNotices();
    const entries = adjustEntries(
      onlyEntry(entriesOfBody(request.raw, clientTimeoutMs, { columns: parseColumns([column].flat()), onNotice })),
      { method, clock, interleave, effort },
      [],
    );
    const { id } = await upload(request, reply, (options) => submitEntries(producer, entries, options), {
      priority,
      notices,
    });
    const scope = requestScope(reply, draining);
    const message = `No result within ${wait} s. The instance stays queued: fetch /v1/batches/${id}/results later.`;
    const timer = setTimeout(() => scope.abort(new HttpError("solve_timeout", message)), wait * 1000);
    try {
      const blocks = followBlocks(producer, id, { follow: true, signal: scope.signal });
      const block = (await blocks.next().finally(() => blocks.return())).value!;
      clearTimeout(timer);
      const [result] = unpackResults(block);
      // The body is parsed by a worker, so that a huge one does not stall this server. Only its result tells that it was no JSON.
      if (result.status === "invalid" && result.error.code === "syntax_error") {
        throw new SlackqError("unreadable_input", result.error.message);
      }
      const pieces = renderPieces(result, { format: "jsonl", jobs: false, varied: [], summary });
      const headers = { "content-type": "application/json; charset=utf-8", ...noticesHeader(notices) };
      await streamResponse(reply, pieces, { headers, signal: requestScope(reply).signal, clientTimeoutMs });
    } catch (error) {
      // A client that is still there learns the id, and can fetch the result when it comes.
      if (!reply.raw.destroyed && !hasCode(error, "unreadable_input")) request.leftBatchId = id;
      throw error;
    } finally {
      clearTimeout(timer);
      if (!request.leftBatchId) await forget(id);
    }
  });
}
