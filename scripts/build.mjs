// Compiles src into dist, then runs each step in scripts/build.
import { chmodSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { root, run, tsc } from "./project.mjs";

rmSync(join(root, "dist"), { recursive: true, force: true });
tsc("-p", ".");
for (const step of readdirSync(join(root, "scripts/build")).sort()) {
  if (step.endsWith(".mjs")) run(process.execPath, [join("scripts/build", step)]);
}
chmodSync(join(root, "dist/cli/main.js"), 0o755);
// Written last, so that a build that was cut short never looks current.
writeFileSync(join(root, "dist/.built"), "");
