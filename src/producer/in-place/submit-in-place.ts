import { createHash } from "node:crypto";
import { requireCompatible } from "../../formats/read/vary.js";
import type { BatchStatus } from "../../model/batch.js";
import { rangeBytesFor } from "../../pool/in-place/chunk-size.js";
import { inspectQueue } from "../../shared/store/inspect.js";
import type { Adjustments, InputFile, InputSource } from "../../shared/store/plan.js";
import { addSources } from "../../shared/store/batches.js";
import { statusOf } from "../../shared/store/records.js";
import { scopeWithin } from "../../shared/waiting.js";
import { requireStorage } from "../locations.js";
import { Opening, type OpeningOptions } from "../opening.js";
import type { Producer } from "../producer.js";
import { listInputs } from "./list-inputs.js";
import { planSources } from "./plan-sources.js";

/** Counted on while no worker is live, since they may well start only once there is a backlog. */
const EXPECTED_THREADS = 4;
const SOURCES_PER_SCRIPT = 100;

function digestOf(files: InputFile[], { reading, overrides, variations }: Adjustments): string {
  const given = (fields: object): unknown[] =>
    Object.entries(fields)
      .filter(([, value]) => value !== undefined)
      .sort(([one], [other]) => (one < other ? -1 : 1));
  const hash = createHash("sha256").update(JSON.stringify([given(reading), given(overrides), variations]));
  for (const { location, version } of files) hash.update(JSON.stringify([location, version]));
  return hash.digest("base64url");
}

/** Lists the files and plans their reading, which is left to the workers. The batch is `receiving` until they have counted it. */
export async function submitInPlace(
  producer: Producer,
  paths: string[],
  adjustments: Adjustments,
  options: Omit<OpeningOptions, "varied">,
): Promise<BatchStatus> {
  const { link, jobs, storage } = producer;
  const scope = scopeWithin(producer.closing, options.signal);
  try {
    requireCompatible(adjustments.overrides, adjustments.variations);
    const varied = adjustments.variations.map(({ path }) => path);
    const opening = new Opening(producer, { ...options, varied }, scope.signal);
    requireStorage(storage);
    await opening.check();
    const files = await listInputs(storage, paths, opening.destination?.location);
    const threads = (await inspectQueue(link, {})).value.threads || EXPECTED_THREADS;
    const jobBytes = rangeBytesFor(
      files.reduce((sum, { size }) => sum + size, 0),
      threads,
      opening.destination?.layout,
    );
    const input = { ...adjustments, digest: digestOf(files, adjustments), jobBytes, threads };
    // Planning comes first, so that files which cannot be read leave no batch behind.
    const planned = async (plan: typeof input): Promise<InputSource[]> => {
      const sources: InputSource[] = [];
      for await (const source of planSources(storage, files, plan)) {
        scope.signal.throwIfAborted();
        sources.push(source);
      }
      return sources;
    };
    let sources = await planned(input);
    const { batch, folder } = await opening.open(input);
    // An earlier submission of this batch may have counted on other threads.
    if (folder!.plan.input!.jobBytes !== jobBytes) sources = await planned(folder!.plan.input!);

    for (let from = 0; ; from += SOURCES_PER_SCRIPT) {
      const isLast = from + SOURCES_PER_SCRIPT >= sources.length;
      const some = { ...batch, from, sources: sources.slice(from, from + SOURCES_PER_SCRIPT), isLast };
      const { value } = await opening.persist(() => addSources(link, some));
      await jobs.add(value.tickets);
      if (!isLast) continue;
      opening.end(value.record);
      return statusOf(batch.batchId, value.record);
    }
  } finally {
    scope.release();
  }
}
