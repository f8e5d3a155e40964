import { lstat } from "node:fs/promises";
import { basename } from "node:path";
import { Command, InvalidArgumentError, Option } from "commander";
import { formatOfName } from "../../formats/read/detect.js";
import { labelOf, openInput, resolveInputs } from "../../formats/read/inputs.js";
import type { ReadResult } from "../../formats/read/result-table/claimed.js";
import { readResults } from "../../formats/read/results.js";
import { collectNotices } from "../../formats/read/source.js";
import { hasEnded } from "../../model/batch.js";
import { hasCode, SlackqError } from "../../model/errors.js";
import { quoted } from "../../model/rules.js";
import type { CompareOptions } from "../../report/compare/comparison.js";
import type { Comparison, Pair, SummaryRow } from "../../report/compare/data.js";
import { pairFields, pairRecord, recordOf, summaryFields } from "../../report/compare/fields.js";
import type { Run } from "../../report/compare/read-run.js";
import { unpackResults } from "../../shared/codec/result-blocks.js";
import { REDIS_SETTINGS, type Settings } from "../../shared/settings.js";
import { settingsOf, wholeNumber, withSettings } from "../options/flags.js";
import { inGroupsOf, Output, type OutputOptions, withOutput } from "../options/output.js";
import { comparisonTable, pairTable } from "../terminal/comparison-table.js";
import { tell } from "../terminal/messages.js";

interface Options extends Partial<CompareOptions>, OutputOptions {
  instances?: boolean;
  follow?: boolean;
}

const BATCH_PREFIX = "batch:";
const GROUP_SIZE = 500;

const EXAMPLES = `
A ratio is the right run's cost over the left's, so put the baseline on the left.

Examples:
  slackq compare exact.jsonl published.jsonl --by jobs
  slackq compare night-1 night-2 -o nights.html`;

function fieldList(text: string, earlier: string[] = []): string[] {
  const fields = text.split(",").map((name) => name.trim());
  if (fields.includes("")) throw new InvalidArgumentError("It must name fields, such as jobs or jobs,kappa.");
  return [...new Set([...earlier, ...fields])];
}

export function compareCommand(): Command {
  const command = new Command("compare")
    .description("set two runs side by side, instance by instance")
    .argument("<left>", "the baseline: a file or folder of results, - for standard input, or a batch's id")
    .argument("<right>", "the run to hold against it")
    .option("--by <fields>", "group by fields of meta or varied fields, as in jobs,kappa", fieldList)
    .option("--top <n>", "how many of the most different instances each group lists", wholeNumber(1, 1000))
    .option("--instances", "a row for each instance, in place of the summary")
    .addOption(
      new Option("--match <field>", "what pairs results; without it, the index does and ids must agree").choices([
        "index",
        "id",
      ]),
    )
    .option("--follow", "wait for a batch that has not ended")
    .addHelpText("after", EXAMPLES);
  return withSettings(withOutput(command), REDIS_SETTINGS).action(compareRuns);
}

async function compareRuns(leftName: string, rightName: string, options: Options, command: Command): Promise<void> {
  if (leftName === "-" && rightName === "-")
    throw new SlackqError("usage", "Standard input can hold only one of the runs");
  const { Comparing } = await import("../../report/compare/comparison.js");
  const { by = [], match, top, follow = false } = options;
  const reading = { settings: () => settingsOf(command), follow };
  const [left, right] = [await openRun(leftName, reading), await openRun(rightName, reading)];
  const output = await Output.of(options, [...left.files, ...right.files]);

  const comparing = new Comparing(left, right, { by, match, top });
  if (options.instances) {
    const fields = pairFields(by);
    const listing = { fields, table: pairTable(by, output.width), record: (pair: Pair) => pairRecord(fields, pair) };
    await output.writeRows(inGroupsOf(GROUP_SIZE, comparing.pairs()), listing);
  } else await printComparison(await comparing.summarize(), output);
  for (const caution of comparing.cautions) tell(caution);
  if (comparing.hasErrors) process.exitCode = 1;
}

async function printComparison(comparison: Comparison, output: Output): Promise<void> {
  const { reportHtml } = await import("../../report/document.js");
  if (output.format === "html") return output.writeAll([reportHtml(comparison)]);
  const [fields, ofPairs] = [summaryFields(comparison), pairFields(comparison.by)];
  return output.writeRows<SummaryRow>([[...comparison.groups, comparison.all]], {
    fields,
    table: () => comparisonTable(comparison, output.width),
    record: (row) => ({
      ...recordOf(fields, row),
      mostDifferent: row.mostDifferent.map((pair) => pairRecord(ofPairs, pair)),
    }),
  });
}

interface BatchReading {
  settings: () => Settings;
  follow: boolean;
}

/** The results that an argument names: a file, a folder of parts, or else a batch. Reading starts when they are asked for. */
async function openRun(name: string, reading: BatchReading): Promise<Run & { files: string[] }> {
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
  const { onNotice } = collectNotices(tell);
  for (const file of files) {
    const path = file === "-" ? undefined : file;
    yield* readResults(openInput(file), labelOf(file), { tables: true, costsOnly: true, path, onNotice });
  }
}

async function* inBatch(id: string, { settings, follow }: BatchReading, isMarked: boolean): AsyncIterable<ReadResult> {
  const { Producer } = await import("../../producer/producer.js");
  const { batchStatus } = await import("../../producer/batches.js");
  const { followBlocks, requireWhole } = await import("../../producer/follow.js");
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
