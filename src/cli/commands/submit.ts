import { Command } from "commander";
import type { SubmissionOptions } from "../../producer/submission.js";
import { DEFAULT_PRIORITY } from "../../model/batch.js";
import { hasCode, SlackqError } from "../../model/errors.js";
import { REDIS_TROUBLES } from "../../shared/redis/persist.js";
import { PRODUCER_SETTINGS, REDIS_SETTINGS } from "../../shared/settings.js";
import { unlessAborted } from "../../shared/waiting.js";
import { type InputOptions, inputOf, withInput } from "../options/input.js";
import { catchInterrupts, Interrupted } from "../interrupt.js";
import { Output, print } from "../options/output.js";
import { type ResultOptions, withResultOutput } from "../print-results.js";
import { withProgress } from "../terminal/progress.js";
import { settingsOf, withSettings } from "../options/settings.js";
import { tell } from "../terminal/tell.js";
import { withProducer } from "../with-producer.js";

interface Options extends InputOptions, ResultOptions {
  id?: string;
  priority?: string;
  wait?: boolean;
}

const EXAMPLES = `
Examples:
  slackq submit nightly.jsonl.gz --id nightly-12
  slackq submit urgent.csv --priority 1 --wait -o results.csv`;

const shellWord = (text: string): string => (/^[\w.:/-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`);

async function submit(paths: string[], options: Options, command: Command): Promise<void> {
  if (!options.wait && (options.output ?? options.format ?? options.jobs)) {
    throw new SlackqError("usage", "--output, --format and --jobs are for results, so they need --wait");
  }
  const settings = settingsOf(command);
  const input = await inputOf(paths, options);
  const output = await Output.of(options, input.files);
  let openedId: string | undefined;
  let sealed = false;
  let done = 0;
  const { stop } = catchInterrupts();
  const submission: SubmissionOptions = {
    id: options.id,
    priority: options.priority === undefined ? undefined : Number(options.priority),
    varied: input.varied,
    signal: stop,
    onNotice: tell,
    onSealed: () => (sealed = true),
    onProgress: (instances) => (done = instances),
    onOpen: ({ id }) => {
      openedId = id;
      if (options.wait && options.id === undefined) tell(`Batch ${id}`);
    },
  };

  await withProducer(settings, async (producer) => {
    if (options.wait) {
      const { submitAndPrint } = await import("../print-batch.js");
      return unlessAborted(
        submitAndPrint(producer, input, submission, { output, jobs: options.jobs, lasting: true }),
        stop,
      );
    }
    const { submitEntries } = await import("../../producer/submission.js");
    const batch = await withProgress(
      "Sending",
      () => ({ done, total: input.estimateTotal() }),
      () => submitEntries(producer, input.entries, submission),
    );
    await print(`${batch.id}\n`);
    if (batch.state !== "cancelled") return;
    process.exitCode = 1;
    tell(`This batch was cancelled. To run the rest of it: slackq retry ${shellWord(batch.id)}`);
  }).catch((error: unknown) => {
    const isCutShort =
      error instanceof Interrupted || hasCode(error, ...REDIS_TROUBLES, "unreadable_input", "unwritable_output");
    if (openedId === undefined || !isCutShort) throw error;
    const advice = sealed
      ? `The batch is in Redis. For its results: slackq results ${shellWord(openedId)} --follow`
      : `The batch is incomplete: to finish it, submit it again with --id ${shellWord(openedId)}`;
    if (error instanceof SlackqError)
      throw new SlackqError(error.code, `${error.message.replace(/\.?$/, ".")} ${advice}`);
    tell(advice);
    throw error;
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
