import { Command, Option } from "commander";
import { FAMILIES, type GenerateOptions, generateInstances } from "../../solver/generate.js";
import { requireName } from "../options/format.js";
import { Output } from "../options/output.js";
import { asNumber } from "../options/values.js";

const WRITE_LENGTH = 256 * 1024;

export function generateCommand(): Command {
  return new Command("generate")
    .description("write seeded random instances as JSON Lines")
    .option("--count <n>", "how many instances", asNumber, 10)
    .option("--jobs <n>", "jobs per agent", asNumber, 10)
    .option("--seed <n>", "the same seed gives the same instances", asNumber, 1)
    .addOption(new Option("--family <family>", "how workloads are drawn").choices(FAMILIES).default(FAMILIES[0]))
    .option("-o, --output <file>", "write to this file and not to standard output")
    .addHelpText("after", "\nExample:\n  slackq generate --count 100000 --jobs 10 | slackq submit -")
    .action(async (options: GenerateOptions & { output?: string }) => {
      const instances = generateInstances(options);
      requireName(options.output, "jsonl");
      const output = await Output.of({ output: options.output, format: "jsonl" });
      let text = "";
      for (const instance of instances) {
        text += `${JSON.stringify(instance)}\n`;
        if (text.length < WRITE_LENGTH) continue;
        await output.write(text);
        text = "";
      }
      await output.write(text);
      await output.end();
    });
}
