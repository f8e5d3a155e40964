import { Command } from "commander";
import { REDIS_SETTINGS } from "../../shared/settings.js";
import { Output } from "../options/output.js";
import { type ResultOptions, withResultOutput } from "../print-results.js";
import { settingsOf, withSettings } from "../options/settings.js";
import { withProducer } from "../with-producer.js";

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
        const { jobs, follow = false } = options;
        await printBatch(producer, await batchStatus(producer, id), { output, jobs, follow });
      }),
  );
}
