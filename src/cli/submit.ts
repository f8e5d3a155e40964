import { Command } from "commander";
import type { SubmissionOptions } from "../producer/submission.js";
import { DEFAULT_PRIORITY } from "../shared/batch.js";
import { hasCode, SlackqError } from "../shared/errors.js";
import { REDIS_TROUBLES } from "../shared/redis/persist.js";
import { PRODUCER_SETTINGS, REDIS_SETTINGS } from "../shared/settings.js";
import { type InputOptions, inputOf, withInput } from "./input.js";
import { Output, print } from "./output.js";
import { type ResultOptions, withResultOutput } from "./print-results.js";
import { withProgress } from "./progress.js";
import { settingsOf, withSettings } from "./setting-options.js";
import { tell } from "./tell.js";
import { withProducer } from "./with-producer.js";

interface Options extends InputOptions, ResultOptions {
  id?: string;
  priority?: string;
  wait?: boolean;
}

const EXAMPLES = `
Examples:
  slackq submit nightly.jsonl.gz --id nightly-12
  slackq submit urgent.csv --priority 1 --wait -o results.csv`;

async function submit(paths: string[], options: Options, command: Command): Promise<void> {
  if (!options.wait && (options.output ?? options.format ?? options.jobs)) {
    throw new SlackqError("usage", "--output, --format and --jobs are for results, so they need --wait");
  }
  const settings = settingsOf(command);
  const input = await inputOf(paths, options);
  const output = await Output.of(options, input.files);
  let openedId: string | undefined;
  let done = 0;
  const submission: SubmissionOptions = {
    id: options.id,
    priority: options.priority === undefined ? undefined : Number(options.priority),
    varied: input.varied,
    onNotice: tell,
    onProgress: (instances) => (done = instances),
    onOpen: ({ id }) => {
      openedId = id;
      if (options.wait && options.id === undefined) tell(`Batch ${id}`);
    },
  };

  await withProducer(settings, async (producer) => {
    if (options.wait) {
      const { submitAndPrint } = await import("./print-batch.js");
      return submitAndPrint(producer, input, submission, { output, jobs: options.jobs });
    }
    const { submitEntries } = await import("../producer/submission.js");
    const batch = await withProgress(
      "Sending",
      () => ({ done, total: input.estimateTotal() }),
      () => submitEntries(producer, input.entries, submission),
    );
    await print(`${batch.id}\n`);
  }).catch((error: unknown) => {
    if (openedId === undefined || !hasCode(error, ...REDIS_TROUBLES, "unreadable_input")) throw error;
    const message = error.message.replace(/\.?$/, ".");
    throw new SlackqError(
      error.code,
      `${message} The batch is incomplete: to finish it, submit it again with --id ${openedId}`,
    );
  });
}

export function submitCommand(): Command {
  const command = withInput(new Command("submit"))
    .description("enqueue a batch and print its id")
    .option("--id <id>", "the batch's id; the same id and input again completes a batch without duplicates")
    .option("--priority <n>", `from 1, which runs first, to 1000 (default ${DEFAULT_PRIORITY})`)
    .option("--wait", "print the results, as they come, in place of the id")
    .addHelpText("after", EXAMPLES);
  return withSettings(withResultOutput(command), [...REDIS_SETTINGS, "allowEviction", ...PRODUCER_SETTINGS]).action(
    submit,
  );
}
