// Puts the store's Lua files into a module, so that a program that bundles the library carries them along.
import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { root, writeBuiltModule } from "../project.mjs";

/** @param {string} folder */
function sourcesIn(folder) {
  const path = join(root, "src/shared/store", folder);
  return Object.fromEntries(
    readdirSync(path).map((name) => [basename(name, ".lua"), readFileSync(join(path, name), "utf8")]),
  );
}

writeBuiltModule("lua", { SCRIPTS: sourcesIn("scripts"), MODULES: sourcesIn("modules") });
