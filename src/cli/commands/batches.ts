// The commands on batches that were submitted earlier: status, results, cancel, retry and delete.
import { Command } from "commander";
import type { BatchStatus } from "../../model/batch.js";
import { STATES } from "../../model/choices.js";
import { SlackqError } from "../../model/errors.js";
import { parseLabels } from "../../model/labels.js";
import type { Producer } from "../../producer/producer.js";
import { REDIS_SETTINGS, type SettingName } from "../../shared/settings.js";
import { withProducer } from "../lifetime.js";
import { repeated, settingsOf, withSettings } from "../options/flags.js";
import { jsonLine, Output, print, type ResultOptions } from "../options/output.js";
import { withResultOutput } from "../print-results.js";
import { tell } from "../terminal/messages.js";
import { batchTable, describeBatch, workerTable } from "../terminal/status.js";

interface Options {
  json?: boolean;
  label?: string[];
  state?: string[];
}

const EXAMPLES = `
Examples:
  slackq status nightly-12
  slackq status --label team=north --state queued,running`;

async function printOverview(producer: Producer, { json, label, state }: Options): Promise<void> {
  const { allBatches } = await import("../../producer/batches.js");
  const { listWorkers } = await import("../../shared/store/inspect.js");
  const batches: BatchStatus[] = [];
  for await (const batch of allBatches(producer, { labels: parseLabels(label), state }, tell)) batches.push(batch);
  const workers = await listWorkers(producer.link);
  const table = batches.length === 0 && (label ?? state) ? "No batch matches.\n" : batchTable(batches);
  await print(json ? jsonLine({ batches, workers }) : `${table}\n${workerTable(workers)}`);
}

function printStatus(batch: BatchStatus, json: boolean | undefined): Promise<void> {
  return print(json ? jsonLine(batch) : describeBatch(batch));
}

export function statusCommand(): Command {
  const command = new Command("status")
    .description("show one batch, or all batches and live workers")
    .argument("[id]", "the batch")
    .option("--label <key=value>", "list only batches with this label; may be repeated", repeated)
    .option("--state <states>", `list only batches in one of these states: ${STATES.join(", ")}`, repeated)
    .option("--json", "print JSON")
    .addHelpText("after", EXAMPLES);
  return withSettings(command, REDIS_SETTINGS).action((id: string | undefined, options: Options) =>
    withProducer(settingsOf(command), async (producer) => {
      if (id === undefined) return printOverview(producer, options);
      if (options.label ?? options.state) {
        throw new SlackqError("usage", "--label and --state choose among all batches, so leave out the id");
      }
      const { batchStatus } = await import("../../producer/batches.js");
      await printStatus(await batchStatus(producer, id), options.json);
    }),
  );
}

export function resultsCommand(): Command {
  const command = new Command("results")
    .description("print a batch's results, in input order")
    .argument("<id>", "the batch")
    .option("--follow", "wait for the results to come; otherwise stop before the first that is missing");
  return withSettings(withResultOutput(command), REDIS_SETTINGS).action(
    (id: string, options: ResultOptions & { follow?: boolean }) =>
      withProducer(settingsOf(command), async (producer) => {
        const output = await Output.of(options);
        const { batchStatus } = await import("../../producer/batches.js");
        const { printBatch } = await import("../print-batch.js");
        await printBatch(producer, await batchStatus(producer, id), { output, follow: options.follow ?? false });
      }),
  );
}

/** `cancel` and `retry` differ only in the operation, after which both print the batch's status. */
function changeCommand(name: "cancel" | "retry", description: string, settings: readonly SettingName[]): Command {
  const command = new Command(name)
    .description(description)
    .argument("<id>", "the batch")
    .option("--json", "print JSON");
  return withSettings(command, settings).action((id: string, { json }: { json?: boolean }) =>
    withProducer(settingsOf(command), async (producer) => {
      const operations = await import("../../producer/batches.js");
      await printStatus(await operations[name](producer, id), json);
    }),
  );
}

export function cancelCommand(): Command {
  return changeCommand("cancel", "stop a batch: finished results stay, and the rest read cancelled", REDIS_SETTINGS);
}

export function retryCommand(): Command {
  return changeCommand("retry", "run a batch's failed and cancelled instances again", [
    ...REDIS_SETTINGS,
    "allowEviction",
  ]);
}

export function deleteCommand(): Command {
  const command = new Command("delete")
    .description("remove a batch and its results, even while it runs")
    .argument("<id>", "the batch");
  return withSettings(command, REDIS_SETTINGS).action((id: string) =>
    withProducer(settingsOf(command), async (producer) => {
      const { remove } = await import("../../producer/batches.js");
      const left = await remove(producer, id);
      tell(`Deleted batch ${JSON.stringify(id)}`);
      if (left) tell(`Its files in storage are left for the workers to sweep up. ${left}`);
    }),
  );
}
