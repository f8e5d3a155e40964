import { Command, InvalidArgumentError, Option } from "commander";
import { OBJECTIVES } from "../../model/choices.js";
import { FAMILIES, generateInstances, type GenerateOptions, type ModelOptions } from "../../solver/generate.js";
import { asNumber, wholeNumber } from "../options/flags.js";
import { jsonLine, Output, requireName } from "../options/output.js";

const WRITE_LENGTH = 256 * 1024;

const EXAMPLES = `
--jobs, --kappa, --deterioration-rate and --tightness take lists. Each combination gets --count instances, whose id and meta name its values.

Examples:
  slackq generate --count 100000 --jobs 10 | slackq submit -
  slackq generate --count 100 --jobs 10,20,50 --kappa 1,2 -o grid.jsonl
  slackq generate --agents 1 --objective commonSum --limits --prices --no-budget`;

function numberList(text: string): number[] {
  const parts = text.split(",").map((part) => part.trim());
  if (parts.slice(1).some((part) => /^0\d/.test(part))) {
    throw new InvalidArgumentError("Commas separate the values, so write 1000 for 1,000 and 0.05 for 0,05.");
  }
  return parts.map(asNumber);
}

export function generateCommand(): Command {
  return new Command("generate")
    .description("write seeded random instances as JSON Lines")
    .option("--count <n>", "how many instances, for each combination of values", asNumber, 10)
    .addOption(new Option("--jobs <list>", "jobs per agent, as in 10,20,50").argParser(numberList).default(10))
    .option("--kappa <list>", "how much resource helps (default: 2)", numberList)
    .option(
      "--deterioration-rate <list>",
      "the time that a job gains per unit of its age (default: 5 / jobs)",
      numberList,
    )
    .option(
      "--tightness <list>",
      "at 1, B's bound is as tight as it can be; at 0 or below, it no longer affects A (default: random)",
      numberList,
    )
    .option("--seed <n>", "the same seed gives the same instances", asNumber, 1)
    .addOption(new Option("--family <family>", "how workloads are drawn").choices(FAMILIES).default(FAMILIES[0]))
    .addOption(new Option("--agents <n>", "1 leaves out B and the bound (default: 2)").argParser(wholeNumber(1, 2)))
    .addOption(new Option("--objective <name>", "what each agent pays for").choices(OBJECTIVES))
    .addOption(new Option("--objective-b <name>", "B's objective, if it is not A's").choices(OBJECTIVES))
    .option("--fixed-times", "give each job a fixedTime")
    .option("--limits", "give each job a minResource and a maxResource")
    .option("--prices", "give each job a resourcePrice")
    .option("--own-rates", "give each job a deteriorationRate of its own")
    .option("--no-budget", "leave out the budgets; needs --prices or --limits")
    .option("-o, --output <file>", "write to this file and not to standard output")
    .addHelpText("after", EXAMPLES)
    .action(async (options: GenerateOptions & ModelOptions & { output?: string }) => {
      const instances = generateInstances(options, options);
      requireName(options.output, "jsonl");
      const output = await Output.of({ output: options.output, format: "jsonl" });
      let text = "";
      for (const instance of instances) {
        text += jsonLine(instance);
        if (text.length < WRITE_LENGTH) continue;
        await output.write(text);
        text = "";
      }
      await output.writeAll([text]);
    });
}
