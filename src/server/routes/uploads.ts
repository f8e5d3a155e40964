import { z } from "zod";
import { collectNotices } from "../../formats/read/notices.js";
import { parseColumns } from "../../formats/read/table/titles.js";
import { adjustEntries, parseVariations } from "../../formats/read/vary.js";
import { batchIdSchema } from "../../model/batch.js";
import { PART_FORMATS } from "../../model/choices.js";
import { parseLabels } from "../../model/labels.js";
import { submitInPlace } from "../../producer/in-place/submit-in-place.js";
import { submitEntries } from "../../producer/submission.js";
import { prefixOf } from "../prefix.js";
import { HttpError } from "../problem.js";
import { entriesOfBody } from "../request-body.js";
import type { App, Service } from "../service.js";
import { problems, query, queryFlag, queryTexts, statusReply, submissionFields } from "../shapes.js";
import { type Send, upload } from "../upload.js";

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

export function uploadRoutes(app: App, service: Service): void {
  const { producer, clientTimeoutMs } = service;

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
    const send: Send = (options) => {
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
    const status = await upload(service, reply, send, {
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
}
