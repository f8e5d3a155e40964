import { z } from "zod";
import { isPlainText, type Layout, renderHeader, renderPieces } from "../../formats/write/render.js";
import { dialectOf } from "../../formats/write/table/locale.js";
import { type BatchStatus, hasEnded } from "../../model/batch.js";
import { SlackqError } from "../../model/errors.js";
import { type Result, resultSchema } from "../../model/result.js";
import { encodeAsTable } from "../../pool/encode-results.js";
import { type ResultBlock, unpackResults } from "../../shared/codec/unpack-results.js";
import { pause } from "../../shared/waiting.js";
import { batchStatus } from "../../producer/batches.js";
import { followBlocks, followStatus } from "../../producer/follow.js";
import { problemOf } from "../problem.js";
import { streamResponse } from "../response-stream.js";
import { type App, requestScope, type Service } from "../service.js";
import { batchParams, content, problems, query, queryFlag, queryNumber, wholeFrom } from "../shapes.js";

/** About a millisecond of rendering, which is how long other requests then wait. */
const PIECE_CHARACTERS = 64 * 1024;
const EVENT_INTERVAL_MS = 100;
/** Proxies drop a connection that stays silent for long. */
const KEEP_ALIVE_MS = 10_000;

const MEDIA_TYPES = {
  jsonl: "application/x-ndjson",
  csv: "text/csv; charset=utf-8",
  parquet: "application/vnd.apache.parquet",
  xlsx: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
};
const binary = z.string().meta({ format: "binary" });

const resultsSchema = {
  summary: "Download results, in input order",
  description:
    "Without `follow`, the body stops before the first result that is still to come; the headers `Slackq-State` and " +
    "`Slackq-Total` tell whether there are more. A download that fails is cut off, and never ends as if complete.",
  params: batchParams,
  querystring: query({
    offset: queryNumber(wholeFrom(0)).default(0),
    limit: queryNumber(wholeFrom(0)).optional(),
    format: z.enum(["jsonl", "csv", "parquet", "xlsx"]).default("jsonl"),
    jobs: queryFlag.describe("CSV, Parquet and xlsx: a row for each job"),
    summary: queryFlag.describe("JSON Lines: each agent's `sequence` in place of its `jobs`"),
    locale: z.string().optional().describe("CSV for a spreadsheet set to this language, such as `de` or `en`"),
    follow: queryFlag.describe("Wait for the results to come"),
  }),
  response: {
    200: content("One result a line", {
      "application/x-ndjson": resultSchema,
      "text/csv": z.string(),
      [MEDIA_TYPES.parquet]: binary,
      [MEDIA_TYPES.xlsx]: binary,
    }),
    ...problems,
  },
};

const eventsSchema = {
  summary: "Follow a batch's progress",
  description:
    "Server-sent events whose data is the batch's status: `progress` on each change, then `end`. " +
    "If the batch is deleted, the last event is `problem`, with a problem document.",
  params: batchParams,
  querystring: query({}),
  response: { 200: content("The events", { "text/event-stream": z.string() }), ...problems },
};

/** The results from index `offset` up to, and not including, `end`, a block at a time. */
async function* inRange(
  blocks: AsyncIterable<ResultBlock>,
  offset: number,
  end: number,
): AsyncIterable<Iterable<Result>> {
  let ended = offset >= end;
  function* resultsOf(block: ResultBlock): Iterable<Result> {
    for (const result of unpackResults(block)) {
      if (result.index < offset) continue;
      yield result;
      if ((ended = result.index + 1 === end)) return;
    }
  }
  if (ended) return;
  for await (const block of blocks) {
    yield resultsOf(block);
    if (ended) return;
  }
}

async function* bodyOf(
  groups: AsyncIterable<Iterable<Result>>,
  layout: Layout,
): AsyncGenerator<string | Uint8Array, void> {
  // Even if it is empty, this sends the headers, for which a client that follows should not have to wait.
  yield isPlainText(layout) ? renderHeader(layout) : "";
  if (!isPlainText(layout)) return yield* encodeAsTable(groups, layout);
  for await (const results of groups) {
    let text = "";
    for (const result of results) {
      for (const piece of renderPieces(result, layout)) {
        if ((text += piece).length < PIECE_CHARACTERS) continue;
        yield text;
        text = "";
      }
    }
    yield text;
  }
}

function checkLayout({ format, jobs, summary, locale }: Omit<Layout, "varied">): void {
  if (jobs && summary) throw new SlackqError("usage", "A summary leaves out the jobs, so ask for jobs or summary");
  if (locale === undefined) return;
  if (format !== "csv") throw new SlackqError("usage", "A locale is for CSV, so add format=csv");
  dialectOf(locale);
}

async function* asEvents(statuses: AsyncIterable<BatchStatus>, signal: AbortSignal): AsyncGenerator<string, void> {
  let last: string | undefined;
  let lastAt = 0;
  try {
    for await (const status of statuses) {
      const data = JSON.stringify(status);
      if (data === last && performance.now() - lastAt < KEEP_ALIVE_MS) continue;
      yield data === last ? ":\n\n" : `event: ${hasEnded(status) ? "end" : "progress"}\ndata: ${data}\n\n`;
      last = data;
      lastAt = performance.now();
      if (!hasEnded(status)) await pause(EVENT_INTERVAL_MS, signal);
    }
  } catch (error) {
    if (last === undefined) throw error;
    yield `event: problem\ndata: ${JSON.stringify(problemOf(error))}\n\n`;
  }
}

export function resultRoutes(app: App, { producer, clientTimeoutMs, draining }: Service): void {
  const patienceMs = producer.settings.outageSeconds * 1000;

  app.get("/v1/batches/:id/results", { schema: resultsSchema }, async (request, reply) => {
    const { id } = request.params;
    const { offset, limit = Infinity, follow, ...asked } = request.query;
    checkLayout(asked);
    const status = await batchStatus(producer, id);
    const { state, total, varied = [] } = status;
    const { signal } = follow ? requestScope(reply, draining) : requestScope(reply);
    // The headers promise an ended batch's every result, so if it is retried meanwhile, the download waits for them.
    const blocks = followBlocks(producer, id, { offset, follow: follow || hasEnded(status), signal, patienceMs });
    const headers = {
      "content-type": MEDIA_TYPES[asked.format],
      "slackq-state": state,
      "slackq-total": total,
    };
    const pieces = bodyOf(inRange(blocks, offset, offset + limit), { ...asked, varied });
    await streamResponse(reply, pieces, { headers, signal, clientTimeoutMs });
  });

  app.get("/v1/batches/:id/events", { schema: eventsSchema }, async (request, reply) => {
    const { signal } = requestScope(reply, draining);
    const events = asEvents(followStatus(producer, request.params.id, { signal, patienceMs }), signal);
    const headers = { "content-type": "text/event-stream", "x-accel-buffering": "no" };
    await streamResponse(reply, events, { headers, signal: requestScope(reply).signal, clientTimeoutMs });
  });
}
