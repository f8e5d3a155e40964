import { Argument, Command } from "commander";
import { jsonSchemaOf, SCHEMA_NAMES, type SchemaName } from "../../model/json-schema.js";

export function schemaCommand(): Command {
  return new Command("schema")
    .description("print the JSON Schema of an instance or of a result")
    .addArgument(new Argument("<shape>", "what to describe").choices(SCHEMA_NAMES))
    .action((shape: SchemaName) => void process.stdout.write(jsonSchemaOf(shape)));
}
