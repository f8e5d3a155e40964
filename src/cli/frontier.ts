import { Command } from "commander";
import { SlackqError } from "../shared/errors.js";
import { type InputOptions, inputOf, withInput } from "./input.js";
import { asNumber } from "./number-option.js";
import { Output, type OutputOptions, withOutput } from "./output.js";

const EXAMPLES = `
Examples:
  slackq frontier line.json --points 20
  slackq frontier line.json --vary agents.A.budget=80,100 -o curves.csv`;

export function frontierCommand(): Command {
  const command = new Command("frontier")
    .description("show A's least cost against B's bound, and where the order switches")
    .option("--points <n>", "how many bounds, from 2 to 10000; both ends and every switch are among them", asNumber, 50)
    .addHelpText("after", EXAMPLES);
  return withOutput(withInput(command)).action(
    async (paths: string[], options: InputOptions & OutputOptions & { points: number }) => {
      const { files, entries, varied } = await inputOf(paths, options);
      if (varied.includes("bound"))
        throw new SlackqError("usage", "A frontier covers every bound, so bound cannot vary");
      const output = await Output.of(options, files);
      const { frontierOfEntry } = await import("../formats/frontier-entry.js");
      const { renderFrontier } = await import("../formats/render-frontier.js");
      let index = 0;
      for await (const group of entries) {
        for (const entry of group) {
          const curve = frontierOfEntry(entry, index++, { points: options.points });
          if (curve.status === "invalid") process.exitCode = 1;
          await output.write(renderFrontier(curve, { format: output.format, varied, columns: output.columns }));
        }
      }
      await output.end();
    },
  );
}
