import { basename } from "node:path";
import { Command } from "commander";
import { frontierFields, type FrontierResult, frontierRows } from "../../formats/write/frontier.js";
import { SlackqError } from "../../model/errors.js";
import { formatNamedBy } from "../options/format.js";
import { type InputOptions, inputOf, withInput } from "../options/input.js";
import { Output, type OutputOptions, withOutput } from "../options/output.js";
import { asNumber } from "../options/values.js";
import { frontierTable } from "../terminal/frontier-table.js";
import { tell } from "../terminal/tell.js";
import { DEFAULT_COLUMNS } from "../terminal/text.js";

const EXAMPLES = `
Examples:
  slackq frontier line.json --points 20
  slackq frontier line.json --vary agents.A.budget=80,100 -o curves.csv
  slackq frontier line.json -o curve.html      draws the curve`;

export function frontierCommand(): Command {
  const command = new Command("frontier")
    .description("show A's least cost against B's bound, and where the order switches")
    .option("--points <n>", "how many bounds, from 2 to 10000; both ends and every switch are among them", asNumber, 50)
    .addHelpText("after", EXAMPLES);
  return withOutput(withInput(command)).action(writeFrontiers);
}

async function writeFrontiers(
  paths: string[],
  options: InputOptions & OutputOptions & { points: number },
): Promise<void> {
  const { files, entries, varied } = await inputOf(paths, options);
  if (varied.includes("bound")) throw new SlackqError("usage", "A frontier covers every bound, so bound cannot vary");
  if (formatNamedBy(options.output) === "html" && (options.format ?? "html") !== "html") {
    throw new SlackqError("usage", "An .html file gets a drawing, so leave out --format");
  }
  const output = await Output.of(options, files);
  const { frontierOfEntry } = await import("../../pool/solve-entry.js");

  async function* curves(): AsyncIterable<FrontierResult> {
    let index = 0;
    for await (const group of entries) {
      for (const entry of group) {
        const curve = frontierOfEntry(entry, index++, { points: options.points });
        if (curve.status === "invalid") process.exitCode = 1;
        yield curve;
      }
    }
  }

  const { format } = output;
  if (format === "csv" || format === "parquet" || format === "xlsx") {
    const fields = frontierFields(varied);
    return output.writeTable(fields, frontierRows(curves(), fields), format);
  }
  if (format === "html") {
    const { frontierReportOf } = await import("../../report/frontier-report.js");
    const { reportHtml } = await import("../../report/document.js");
    const named = paths.length === 1 && paths[0] !== "-";
    const report = await frontierReportOf(curves(), named ? `Frontier of ${basename(paths[0])}` : "Frontier");
    await output.write(reportHtml(report));
    for (const message of [...report.faults.slice(0, 1), ...report.omissions]) tell(message);
  } else {
    const render = {
      jsonl: (curve: FrontierResult) => `${JSON.stringify(curve)}\n`,
      table: (curve: FrontierResult) =>
        (curve.index > 0 ? "\n" : "") + frontierTable(curve, output.columns || DEFAULT_COLUMNS),
    }[format];
    for await (const curve of curves()) await output.write(render(curve));
  }
  await output.end();
}
