import { Command, InvalidArgumentError, Option } from "commander";
import { SlackqError } from "../../model/errors.js";
import type { CompareOptions } from "../../report/compare/comparison.js";
import { REDIS_SETTINGS } from "../../shared/settings.js";
import { Output, type OutputOptions, withOutput } from "../options/output.js";
import { settingsOf, withSettings } from "../options/settings.js";
import { wholeNumber } from "../options/values.js";
import { tell } from "../terminal/tell.js";

interface Options extends Partial<CompareOptions>, OutputOptions {
  instances?: boolean;
  follow?: boolean;
}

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
  const { openRun } = await import("../open-run.js");
  const { printComparison, printPairs } = await import("../print-comparison.js");
  const { Comparing } = await import("../../report/compare/comparison.js");
  const { by = [], match, top, follow = false } = options;
  const reading = { settings: () => settingsOf(command), follow };
  const [left, right] = [await openRun(leftName, reading), await openRun(rightName, reading)];
  const output = await Output.of(options, [...left.files, ...right.files]);

  const comparing = new Comparing(left, right, { by, match, top });
  if (options.instances) await printPairs(comparing.pairs(), by, output);
  else await printComparison(await comparing.summarize(), output);
  for (const caution of comparing.cautions) tell(caution);
  if (comparing.hasTrouble) process.exitCode = 1;
}
