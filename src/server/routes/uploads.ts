import type { FastifyReply, FastifyRequest } from "fastify";
import { z } from "zod";
import { adjustEntries, parseVariations } from "../../formats/read/vary.js";
import { renderPieces } from "../../formats/write/render.js";
import { batchIdSchema, type BatchStatus } from "../../model/batch.js";
import type { Entry, EntryStream } from "../../model/entry.js";
import { hasCode, SlackqError } from "../../model/errors.js";
import { resultSchema } from "../../model/result.js";
import { unpackResults } from "../../shared/codec/unpack-results.js";
import { remove } from "../../producer/batches.js";
import { followBlocks } from "../../producer/follow.js";
import { type SubmissionOptions, submitEntries } from "../../producer/submission.js";
import { HttpError } from "../problem.js";
import { entriesOfBody } from "../request-body.js";
import { streamResponse } from "../response-stream.js";
import { type App, requestScope, type Service } from "../service.js";
import { content, problems, query, statusReply, submissionFields, waitSeconds } from "../shapes.js";

const SOLVE_WAIT_SECONDS = 60;

const submitSchema = {
  summary: "Submit a batch",
  description:
    "The body is streamed, and may be gzipped. A bad instance becomes an `invalid` result. " +
    "The same `id` and input again completes the batch without duplicates.",
  querystring: query({
    id: batchIdSchema.optional().describe("Default: a UUID"),
    ...submissionFields,
    vary: z
      .union([z.string(), z.array(z.string())])
      .optional()
      .describe("As in `bound=500,1000`; may be repeated"),
  }),
  response: { 202: statusReply("Redis holds every instance"), ...problems },
};

const solveSchema = {
  summary: "Solve one instance through the queue",
  querystring: query({ ...submissionFields, wait: waitSeconds.default(SOLVE_WAIT_SECONDS).describe("Seconds") }),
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

export function uploadRoutes(app: App, { producer, clientTimeoutMs, draining, uploads }: Service): void {
  const { maxUploads } = producer.settings;
  const forget = (id: string): Promise<void> => remove(producer, id).catch(() => {});

  async function receive(
    request: FastifyRequest,
    reply: FastifyReply,
    entries: EntryStream,
    options: SubmissionOptions,
  ): Promise<BatchStatus> {
    let created = false;
    try {
      return await submitEntries(producer, entries, {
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
    if (uploads.size >= maxUploads) {
      throw new HttpError("too_many_uploads", `This server reads at most ${maxUploads} uploads at a time`);
    }
    const receiving = receive(...args).finally(() => uploads.delete(receiving));
    uploads.add(receiving);
    return receiving;
  }

  app.post("/v1/batches", { schema: submitSchema }, async (request, reply) => {
    const { id, priority, method, clock, interleave, effort, vary = [] } = request.query;
    const variations = parseVariations([vary].flat());
    const entries = adjustEntries(
      entriesOfBody(request.raw, clientTimeoutMs),
      { method, clock, interleave, effort },
      variations,
    );
    const status = await upload(request, reply, entries, { id, priority, varied: variations.map(({ path }) => path) });
    return reply
      .code(202)
      .header("location", `/v1/batches/${encodeURIComponent(status.id)}`)
      .send(status);
  });

  app.post("/v1/solve", { schema: solveSchema }, async (request, reply) => {
    const { priority, method, clock, interleave, effort, wait } = request.query;
    const entries = adjustEntries(
      onlyEntry(entriesOfBody(request.raw, clientTimeoutMs)),
      { method, clock, interleave, effort },
      [],
    );
    const { id } = await upload(request, reply, entries, { priority });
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
      const pieces = renderPieces(result, { format: "jsonl", jobs: false, varied: [] });
      const headers = { "content-type": "application/json; charset=utf-8" };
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
