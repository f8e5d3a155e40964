import { Command, Option } from "commander";
import { labelOf, openInput, resolveInputs } from "../../formats/read/inputs.js";
import { readInputs } from "../../formats/read/entries.js";
import { collectNotices } from "../../formats/read/notices.js";
import { parseVariations } from "../../formats/read/vary.js";
import { CLOCKS, METHODS } from "../../model/choices.js";
import { SlackqError } from "../../model/errors.js";
import { readingOf } from "../../producer/adjustments.js";
import { columnOption, type InputOptions, varyOption } from "../options/input.js";
import { Output, type OutputOptions, withOutput } from "../options/output.js";
import { settingsOf, withSettings } from "../options/settings.js";
import { asNumber, positiveNumber } from "../options/values.js";
import { tell } from "../terminal/tell.js";

interface Options extends InputOptions, OutputOptions {
  tolerance?: number;
}

const EXAMPLES = `
A schedule needs only its order (or, if interleaved, its pattern) and, in sequence, each job's number and resource.

Examples:
  slackq solve plan.xlsx | slackq verify plan.xlsx -
  slackq verify plan.xlsx schedule.csv --tolerance 1e-4`;

export function verifyCommand(): Command {
  const command = new Command("verify")
    .description("replay anyone's schedules, and report violations and the gap to the optimum")
    .argument("<instances>", "a file or folder, as for solve; - for standard input")
    .argument("<results>", "JSON Lines, JSON, CSV, xlsx or Parquet; - for standard input")
    .option(
      "--tolerance <relative>",
      "for budgets, bound and figures; raise it for rounded ones (default 1e-9)",
      asNumber,
    )
    .addOption(new Option("--method <method>", "the method that every result must have used").choices(METHODS))
    .addOption(new Option("--clock <clock>", "the clock that every result must have used").choices(CLOCKS))
    .option("--interleave", "measure the gap to the best of all schedules, also for results of blocks")
    .option("--effort <n>", "how much of that search may be done, as a multiple of the default", positiveNumber)
    .addOption(varyOption("values that the results must cover, as given to solve"))
    .addOption(columnOption())
    .option("--encoding <name>", "encoding of the instances, if not UTF-8 or Windows-1252 and without a mark")
    .addHelpText("after", EXAMPLES);
  return withSettings(withOutput(command), ["threads"]).action(verifyFiles);
}

async function verifyFiles(
  instancesPath: string,
  resultsPath: string,
  options: Options,
  command: Command,
): Promise<void> {
  const { threads } = settingsOf(command);
  if (instancesPath === "-" && resultsPath === "-") {
    throw new SlackqError("usage", "Standard input can hold the instances or the results, but not both");
  }
  const variations = parseVariations(options.vary ?? []);
  const instanceFiles = await resolveInputs([instancesPath]);
  const [resultsFile] = await resolveInputs([resultsPath]);
  if (resultsFile !== resultsPath)
    throw new SlackqError("usage", `The results must be one file, but ${resultsPath} is a folder`);
  const output = await Output.of(options, [...instanceFiles, resultsFile]);
  const { splitResults } = await import("../../formats/read/results.js");
  const { printVerdicts } = await import("../print-verdicts.js");
  const { verifyAll } = await import("../../pool/verify/verify-all.js");

  const { method, clock, interleave, effort, tolerance } = options;
  const verdicts = verifyAll(
    readInputs(instanceFiles, { ...readingOf(options), onNotice: collectNotices(tell).onNotice }),
    splitResults(openInput(resultsFile), labelOf(resultsFile), {
      tables: true,
      path: resultsFile === "-" ? undefined : resultsFile,
    }),
    { overrides: { method, clock, interleave, effort }, variations, tolerance, threads, onThreadError: tell },
  );
  await printVerdicts(verdicts, output);
}
