import { z } from "zod";
import { type BatchStatus, hasEnded } from "../../model/batch.js";
import { followStatus } from "../../producer/follow.js";
import { pause } from "../../shared/waiting.js";
import { problemOf } from "../problem.js";
import { streamResponse } from "../response-stream.js";
import { type App, requestScope, type Service } from "../service.js";
import { batchParams, content, problems, query } from "../shapes.js";

const EVENT_INTERVAL_MS = 100;

/** An EventSource reconnects whenever a stream ends, and names the last id that it saw. Only a 204 stops it quietly. */
const END_ID = "end";

const eventsSchema = {
  summary: "Follow a batch's progress",
  description:
    "Server-sent events whose data is the batch's status: `progress` on each change, then `end`. " +
    "If the batch is deleted, the last event is `problem`, with a problem document.",
  params: batchParams,
  querystring: query({}),
  response: {
    200: content("The events", { "text/event-stream": z.string() }),
    204: z.undefined().describe("`Last-Event-ID` says that the client has had `end`"),
    ...problems,
  },
};

async function* asEvents(
  statuses: AsyncIterable<BatchStatus>,
  keepAliveMs: number,
  signal: AbortSignal,
): AsyncGenerator<string, void> {
  let last: string | undefined;
  let lastAt = 0;
  try {
    for await (const status of statuses) {
      const data = JSON.stringify(status);
      if (data === last && performance.now() - lastAt < keepAliveMs) continue;
      const head = hasEnded(status) ? `id: ${END_ID}\nevent: end` : "event: progress";
      yield data === last ? ":\n\n" : `${head}\ndata: ${data}\n\n`;
      last = data;
      lastAt = performance.now();
      if (!hasEnded(status)) await pause(EVENT_INTERVAL_MS, signal);
    }
  } catch (error) {
    if (last === undefined) throw error;
    yield `event: problem\ndata: ${JSON.stringify(problemOf(error))}\n\n`;
  }
}

export function eventRoutes(app: App, { producer, clientTimeoutMs, keepAliveMs, draining }: Service): void {
  const patienceMs = producer.settings.outageSeconds * 1000;

  app.get("/v1/batches/:id/events", { schema: eventsSchema }, async (request, reply) => {
    if (request.headers["last-event-id"] === END_ID) {
      await reply.code(204).header("cache-control", "no-store").send(undefined);
      return;
    }
    const { signal } = requestScope(reply, draining);
    const events = asEvents(followStatus(producer, request.params.id, { signal, patienceMs }), keepAliveMs, signal);
    const headers = { "content-type": "text/event-stream", "x-accel-buffering": "no" };
    await streamResponse(reply, events, { headers, signal: requestScope(reply).signal, clientTimeoutMs });
  });
}
