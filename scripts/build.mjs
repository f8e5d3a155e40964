// Compiles src into dist, then runs each step in scripts/build.
import { chmodSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { missingTools, root, run, tsc } from "./project.mjs";

if (missingTools().length > 0) {
  console.error(`The build needs ${missingTools().join(", ")}. Run npm ci --include=dev, which also builds.`);
  process.exit(1);
}
rmSync(join(root, "dist"), { recursive: true, force: true });
tsc("-p", ".");
for (const step of readdirSync(join(root, "scripts/build")).sort()) {
  if (step.endsWith(".mjs")) run(process.execPath, [join("scripts/build", step)]);
}
chmodSync(join(root, "dist/cli/main.js"), 0o755);
// Written last, so that a build that was cut short never looks current.
writeFileSync(join(root, "dist/.built"), "");
