import { Command } from "commander";
import { REDIS_SETTINGS, type SettingName } from "../../shared/settings.js";
import { settingsOf, withSettings } from "../options/settings.js";
import { printStatus } from "./status.js";
import { tell } from "../terminal/tell.js";
import { withProducer } from "../with-producer.js";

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
