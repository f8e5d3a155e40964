import { basename } from "node:path";
import { Command } from "commander";
import { labelOf, openInput } from "../../formats/read/inputs.js";
import { counted } from "../../formats/write/wording.js";
import { DEFAULT_LIMITS, type ReportLimits } from "../../report/selection.js";
import { wholeNumber } from "../options/flags.js";
import { resultsFileAt } from "../options/input.js";
import { Output, requireName } from "../options/output.js";
import { tell } from "../terminal/messages.js";

interface Options extends ReportLimits {
  output: string;
  index?: number;
}

const EXAMPLES = `
The counts and the spread of costs always cover every result. Results of --vary get a chart of cost against the varied field. The report says what else it leaves out.

Examples:
  slackq solve plan.xlsx | slackq report - -o plan.html
  slackq report results.jsonl --index 41250 -o one.html`;

/** The upper limits keep the document well within the 512 MB that one string can hold. */
export function reportCommand(): Command {
  return new Command("report")
    .description("write results as one HTML file with charts, which works offline")
    .argument("<results>", "JSON Lines or JSON, compressed or not; - for standard input")
    .requiredOption("-o, --output <file>", "the HTML file to write; - for standard output")
    .option("--index <n>", "report only the result with this index", wholeNumber(0, Infinity))
    .option("--rows <n>", "table rows to keep of each status", wholeNumber(1, 100_000), DEFAULT_LIMITS.rows)
    .option(
      "--chart-jobs <n>",
      "keep charts of the first results, up to this many jobs",
      wholeNumber(0, 1e6),
      DEFAULT_LIMITS.chartJobs,
    )
    .addHelpText("after", EXAMPLES)
    .action(writeReport);
}

async function writeReport(path: string, options: Options): Promise<void> {
  const file = await resultsFileAt(path);
  requireName(options.output, "html");
  const output = await Output.of({ output: options.output, format: "html" }, [file]);
  const { readResults } = await import("../../formats/read/results.js");
  const { batchReportOf } = await import("../../report/batch-report.js");
  const { reportHtml } = await import("../../report/document.js");

  const names = { file: labelOf(file), title: file === "-" ? "Results" : basename(file) };
  const report = await batchReportOf(readResults(openInput(file), names.file), { ...options, ...names });
  await output.writeAll([reportHtml(report)]);

  const { counts, unreadable, omissions } = report;
  const errors = counts.invalid + counts.failed + counts.cancelled;
  for (const omission of omissions) tell(omission);
  if (errors > 0) tell(`The report counts ${counted(errors, "invalid, failed or cancelled result")}.`);
  if (unreadable.count > 0) tell(`Left out ${counted(unreadable.count, "unreadable line")}: ${unreadable.causes[0]}`);
  if (errors + unreadable.count > 0) process.exitCode = 1;
}
