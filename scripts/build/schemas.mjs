// Writes the JSON Schemas as files, for editors and for programs in other languages.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { root } from "../project.mjs";

const { jsonSchemaOf, SCHEMA_NAMES } = await import(pathToFileURL(join(root, "dist/model/json-schema.js")).href);
mkdirSync(join(root, "dist/schemas"), { recursive: true });
for (const name of SCHEMA_NAMES) writeFileSync(join(root, "dist/schemas", `${name}.json`), jsonSchemaOf(name));
