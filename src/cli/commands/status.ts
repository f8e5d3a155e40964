import { Command } from "commander";
import type { Producer } from "../../producer/producer.js";
import type { BatchStatus } from "../../model/batch.js";
import { STATES } from "../../model/choices.js";
import { SlackqError } from "../../model/errors.js";
import { parseLabels } from "../../model/labels.js";
import { REDIS_SETTINGS } from "../../shared/settings.js";
import { print } from "../options/output.js";
import { settingsOf, withSettings } from "../options/settings.js";
import { repeated } from "../options/values.js";
import { batchTable, describeBatch, workerTable } from "../terminal/status.js";
import { tell } from "../terminal/tell.js";
import { withProducer } from "../with-producer.js";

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
  const { allBatches } = await import("../../producer/listing.js");
  const { listWorkers } = await import("../../shared/store/inspect.js");
  const batches: BatchStatus[] = [];
  for await (const batch of allBatches(producer, { labels: parseLabels(label), state }, tell)) batches.push(batch);
  const workers = await listWorkers(producer.link);
  const table = batches.length === 0 && (label ?? state) ? "No batch matches.\n" : batchTable(batches);
  await print(json ? `${JSON.stringify({ batches, workers })}\n` : `${table}\n${workerTable(workers)}`);
}

export function printStatus(batch: BatchStatus, json: boolean | undefined): Promise<void> {
  return print(json ? `${JSON.stringify(batch)}\n` : describeBatch(batch));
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
