import { z } from "zod";
import { renderPieces } from "../../formats/write/render.js";
import { hasCode, SlackqError } from "../../model/errors.js";
import { resultSchema } from "../../model/result.js";
import { askingFrontier, DEFAULT_POINTS, frontierSchema, MAX_POINTS } from "../../pool/frontier-entry.js";
import { frontierIn } from "../../shared/codec/result-blocks.js";
import { awaitOne, submitOne } from "../one-instance.js";
import { streamResponse } from "../response-stream.js";
import { type App, requestScope, type Service } from "../service.js";
import {
  content,
  problems,
  query,
  queryFlag,
  queryNumber,
  submissionFields,
  waitSeconds,
  wholeFrom,
} from "../shapes.js";
import { forget } from "../upload.js";

const oneInstanceFields = { ...submissionFields, wait: waitSeconds.default(60).describe("Seconds") };

const solveSchema = {
  summary: "Solve one instance through the queue",
  querystring: query({
    ...oneInstanceFields,
    summary: queryFlag.describe("Each agent's `sequence` in place of its `jobs`"),
  }),
  response: { 200: content("The result, whatever its status", { "application/json": resultSchema }), ...problems },
};

const [, , , failedSchema, cancelledSchema] = resultSchema.options;
const curveSchema = z.discriminatedUnion("status", [
  ...frontierSchema.options,
  failedSchema.pick({ id: true, meta: true, status: true, error: true }),
  cancelledSchema.pick({ id: true, meta: true, status: true }),
]);

const curveRouteSchema = {
  summary: "Find one instance's frontier through the queue",
  description: "A's least cost against B's bound. The instance's own bound plays no part, and may be left out.",
  querystring: query({
    points: queryNumber(wholeFrom(2).max(MAX_POINTS, `must be at most ${MAX_POINTS}`))
      .default(DEFAULT_POINTS)
      .describe("How many bounds. Both ends and every switch are among them"),
    ...oneInstanceFields,
  }),
  response: { 200: content("The curve, or why there is none", { "application/json": curveSchema }), ...problems },
};

export function solveRoutes(app: App, service: Service): void {
  const { clientTimeoutMs } = service;

  app.post("/v1/solve", { schema: solveSchema }, async (request, reply) => {
    const { wait, summary } = request.query;
    const { id, headers } = await submitOne(service, reply, request.query);
    const advice = `The instance stays queued: fetch /v1/batches/${id}/results later.`;
    try {
      const { result } = await awaitOne(service, reply, id, { waitSeconds: wait, advice });
      const pieces = renderPieces(result, { format: "jsonl", jobs: false, varied: [], summary });
      await streamResponse(reply, pieces, { headers, signal: requestScope(reply).signal, clientTimeoutMs });
    } catch (error) {
      // A client that is still there learns the id, and can fetch the result when it comes.
      if (!reply.raw.destroyed && !hasCode(error, "unreadable_input")) request.leftBatchId = id;
      throw error;
    } finally {
      if (!request.leftBatchId) await forget(service, id);
    }
  });

  app.post("/v1/frontier", { schema: curveRouteSchema }, async (request, reply) => {
    const { wait, points } = request.query;
    const { id, headers } = await submitOne(service, reply, request.query, (entry) => askingFrontier(entry, points));
    const advice = "Check that a worker runs, and ask again with a longer wait or fewer points.";
    // No other route gives a curve, so the batch goes in any case, which also stops its worker.
    const { result, block } = await awaitOne(service, reply, id, { waitSeconds: wait, advice }).finally(() =>
      forget(service, id),
    );
    const { index: _index, varied: _varied, ...outcome } = result;
    const curve = frontierIn(block);
    if (!curve && result.status === "solved") {
      throw new SlackqError(
        "unsupported_format",
        "The worker that took this is too old to find frontiers. Upgrade it.",
      );
    }
    return reply.headers(headers).send(curve ?? outcome);
  });
}
