import { basename } from "node:path";
import { Command } from "commander";
import { frontierFields, type FrontierResult, frontierRows } from "../../formats/write/frontier.js";
import { counted, describeError, formatCount, formatThreshold, nameOf } from "../../formats/write/wording.js";
import { SlackqError } from "../../model/errors.js";
import { faultsOf } from "../../model/faults.js";
import type { InputOptions } from "../../producer/arguments.js";
import { COST_COLUMNS, type ShownColumn } from "../../report/columns.js";
import { describeCurve } from "../../report/explanation.js";
import { type FrontierReport, isProvedCurve } from "../../report/frontier.js";
import type { FrontierPoint } from "../../solver/frontier.js";
import { asNumber } from "../options/flags.js";
import { inputOf, withInput } from "../options/input.js";
import { formatNamedBy, jsonLine, Output, type OutputOptions, withOutput } from "../options/output.js";
import { Grid } from "../terminal/grid.js";
import { tell } from "../terminal/messages.js";
import { interleavingHint } from "../terminal/schedule.js";
import { wrap } from "../terminal/text.js";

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
    const { reportHtml } = await import("../../report/document.js");
    const named = paths.length === 1 && paths[0] !== "-";
    const report = await frontierReportOf(curves(), named ? `Frontier of ${basename(paths[0])}` : "Frontier");
    await output.writeAll([reportHtml(report)]);
    for (const message of [...report.faults.slice(0, 1), ...report.omissions]) tell(message);
    return;
  }
  for await (const curve of curves()) {
    if (format === "jsonl") await output.write(jsonLine(curve));
    else await output.write((curve.index > 0 ? "\n" : "") + frontierTable(curve, output.width));
  }
  await output.end();
}

/** About 10 MB: 2,000 curves of the usual 50 points. */
const MOST_POINTS = 100_000;
const MOST_FAULTS = 100;

async function frontierReportOf(results: AsyncIterable<FrontierResult>, title: string): Promise<FrontierReport> {
  const report: FrontierReport = { kind: "frontier", title, curves: [], faults: [], omissions: [] };
  let [curves, points, faults] = [0, 0, 0];
  for await (const result of results) {
    if (result.status === "invalid") {
      if (++faults <= MOST_FAULTS) report.faults.push(`${nameOf(result)}: ${describeError(result.error)}`);
      continue;
    }
    const { method, clock, assumesFloor, blocks } = result;
    const name = nameOf(result);
    const drawn = blocks
      ? [
          { name: `${name}, interleaved`, points: result.points },
          { name: `${name}, blocks`, points: blocks.points },
        ]
      : [{ name, points: result.points }];
    for (const curve of drawn) {
      curves++;
      if ((points += curve.points.length) <= MOST_POINTS) report.curves.push({ ...curve, method, clock, assumesFloor });
    }
  }
  if (curves > report.curves.length) {
    report.omissions.push(
      `The file holds the first ${formatCount(report.curves.length)} of ${counted(curves, "curve")}.`,
    );
  }
  if (faults > MOST_FAULTS) {
    report.omissions.push(`The file lists the first ${MOST_FAULTS} of ${counted(faults, "invalid instance")}.`);
  }
  return report;
}

/** A point, with the last of the bounds after it that give the same figures. */
type Stretch = FrontierPoint & { upTo?: number };

const COLUMNS: ShownColumn<Stretch>[] = [
  { title: "bound", value: ({ bound }) => formatThreshold(bound) },
  { title: "same up to", value: ({ upTo }) => upTo, optional: true },
  COST_COLUMNS.cost,
  COST_COLUMNS.gap,
  { title: "blocks", value: ({ blocksCost }) => blocksCost, optional: true },
  COST_COLUMNS.saving,
  COST_COLUMNS.costB,
  { title: "order", value: (point) => (point.switch ? `${point.order} ← switches here` : point.order), kind: "text" },
  COST_COLUMNS.pattern,
];

/** A curve is often flat for most of its points, which would bury the row where it falls. */
function stretchesOf(points: FrontierPoint[]): Stretch[] {
  const stretches: Stretch[] = [];
  for (const point of points) {
    const last = stretches.at(-1);
    const isFlat = last?.cost === point.cost && last.costB === point.costB && last.lowerBound === point.lowerBound;
    if (isFlat && last.order === point.order && last.blocksCost === point.blocksCost) last.upTo = point.bound;
    else stretches.push({ ...point });
  }
  return stretches;
}

export function frontierTable(result: FrontierResult, columns: number): string {
  if (result.status === "invalid") {
    const faults = faultsOf(result).map((fault) => wrap(describeError(fault), 2, columns));
    return wrap(`${nameOf(result)}: invalid`, 0, columns) + faults.join("");
  }
  const { method, clock, minBound, maxBound, points } = result;
  const [least, greatest] = [minBound, maxBound].map(formatThreshold);
  const range = isProvedCurve(points)
    ? `No schedule meets a bound below ${least}, and none above ${greatest} helps A.`
    : `The search found no schedule for a bound below ${least}, and none that gains from a bound above ${greatest}.`;
  const mayGain = !result.blocks && (clock === "machine" || points.some(({ optimality }) => optimality === "blocks"));
  return [
    wrap(`${nameOf(result)}: A's least cost against B's bound (${method} method, ${clock} clock)`, 0, columns),
    wrap(`${range} ${describeCurve(result)}`, 2, columns),
    mayGain ? `${wrap(interleavingHint(clock), 2, columns)}\n` : "\n",
    new Grid(COLUMNS, columns).render(stretchesOf(points)),
  ].join("");
}
