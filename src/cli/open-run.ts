import { lstat } from "node:fs/promises";
import { basename } from "node:path";
import { formatOfName } from "../formats/read/detect.js";
import { labelOf, openInput, resolveInputs } from "../formats/read/inputs.js";
import { type ReadResult, readResults } from "../formats/read/results.js";
import { hasEnded } from "../model/batch.js";
import { hasCode, SlackqError } from "../model/errors.js";
import { quoted } from "../model/rules.js";
import type { Run } from "../report/compare/outcome.js";
import { unpackResults } from "../shared/codec/result-blocks.js";
import type { Settings } from "../shared/settings.js";
import { tell } from "./terminal/tell.js";

const BATCH_PREFIX = "batch:";

export interface BatchReading {
  settings: () => Settings;
  follow: boolean;
}

/** The results that an argument names: a file, a folder of parts, or else a batch. Reading starts when they are asked for. */
export async function openRun(name: string, reading: BatchReading): Promise<Run & { files: string[] }> {
  if (name.startsWith("s3://")) {
    throw new SlackqError("usage", `Cannot compare ${quoted(name)} in S3. Give its batch's id, or download it first`);
  }
  const isMarked = name.startsWith(BATCH_PREFIX);
  // A mistyped file's name is to be reported as that, and not sent to Redis.
  const looksLikeFile = name === "-" || (!isMarked && formatOfName(name) !== undefined);
  if (looksLikeFile || (await lstat(name).catch(() => undefined))) {
    const files = (await resolveInputs([name])).filter((file) => file === name || basename(file) !== "_manifest.json");
    return { name: labelOf(name), files, results: inFiles(files) };
  }
  const id = isMarked ? name.slice(BATCH_PREFIX.length) : name;
  return { name: id, files: [], results: inBatch(id, reading, isMarked) };
}

async function* inFiles(files: string[]): AsyncIterable<ReadResult> {
  for (const file of files) {
    yield* readResults(openInput(file), labelOf(file), { tables: true, path: file === "-" ? undefined : file });
  }
}

async function* inBatch(id: string, { settings, follow }: BatchReading, isMarked: boolean): AsyncIterable<ReadResult> {
  const { Producer } = await import("../producer/producer.js");
  const { batchStatus } = await import("../producer/batches.js");
  const { followBlocks, requireWhole } = await import("../producer/follow.js");
  const producer = new Producer(settings());
  try {
    let status = await batchStatus(producer, id).catch((error: unknown) => {
      if (isMarked || !hasCode(error, "unknown_batch", "redis_unreachable")) throw error;
      throw new SlackqError(
        error.code,
        `There is no file ${quoted(id)}, so it was taken for a batch. ${error.message}`,
      );
    });
    const requireEnded = (): void => {
      if (hasEnded(status)) return;
      throw new SlackqError("usage", `Batch ${quoted(id)} is still ${status.state}. Add --follow to wait for it`);
    };
    if (!follow) requireEnded();
    for await (const block of followBlocks(producer, id, {
      follow,
      onNotice: tell,
      onStatus: (now) => (status = now),
    })) {
      for (const value of unpackResults(block)) yield { value };
    }
    // It may have been retried meanwhile.
    requireEnded();
    requireWhole(status);
  } finally {
    producer.close();
  }
}
