import { Command } from "commander";
import type { Producer } from "../../producer/producer.js";
import type { BatchStatus } from "../../model/batch.js";
import { REDIS_SETTINGS } from "../../shared/settings.js";
import { print } from "../options/output.js";
import { settingsOf, withSettings } from "../options/settings.js";
import { batchTable, describeBatch, workerTable } from "../terminal/status.js";
import { tell } from "../terminal/tell.js";
import { withProducer } from "../with-producer.js";

const PAGE_SIZE = 200;

async function printOverview(producer: Producer, json: boolean | undefined): Promise<void> {
  const { batchPage } = await import("../../producer/batches.js");
  const { listWorkers } = await import("../../shared/store/workers.js");
  const batches: BatchStatus[] = [];
  let cursor: number | undefined;
  do {
    const page = await batchPage(producer, PAGE_SIZE, cursor);
    batches.push(...page.batches);
    for (const id of page.unreadable)
      tell(`Batch ${JSON.stringify(id)} has a newer format version. Upgrade slackq to see it.`);
    cursor = page.next;
  } while (cursor !== undefined);
  const workers = await listWorkers(producer.link);
  await print(json ? `${JSON.stringify({ batches, workers })}\n` : `${batchTable(batches)}\n${workerTable(workers)}`);
}

export function printStatus(batch: BatchStatus, json: boolean | undefined): Promise<void> {
  return print(json ? `${JSON.stringify(batch)}\n` : describeBatch(batch));
}

export function statusCommand(): Command {
  const command = new Command("status")
    .description("show one batch, or all batches and live workers")
    .argument("[id]", "the batch")
    .option("--json", "print JSON");
  return withSettings(command, REDIS_SETTINGS).action((id: string | undefined, { json }: { json?: boolean }) =>
    withProducer(settingsOf(command), async (producer) => {
      if (id === undefined) return printOverview(producer, json);
      const { batchStatus } = await import("../../producer/batches.js");
      await printStatus(await batchStatus(producer, id), json);
    }),
  );
}
