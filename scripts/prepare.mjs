// Installs and builds whatever is missing or out of date.
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { root, run } from "./project.mjs";

/** @param {string} path */
const changedAt = (path) => statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** @param {string} folder */
const lastChangeIn = (folder) =>
  Math.max(
    ...readdirSync(join(root, folder), { recursive: true, encoding: "utf8" }).map((path) =>
      changedAt(join(folder, path)),
    ),
  );

// Standard output is kept for results.
const toStandardError = { stdio: /** @type {import("node:child_process").StdioOptions} */ (["ignore", 2, 2]) };

if (changedAt("node_modules/.package-lock.json") < changedAt("package-lock.json")) {
  console.error("Installing dependencies…");
  // No dependency needs its install script, and some would try to compile optional native code.
  run("npm", ["ci", "--include=dev", "--ignore-scripts", "--loglevel=error"], {
    ...toStandardError,
    shell: process.platform === "win32",
  });
}
if (changedAt("dist/.built") < Math.max(lastChangeIn("src"), lastChangeIn("scripts"), changedAt("package-lock.json"))) {
  console.error("Building…");
  run(process.execPath, ["scripts/build.mjs"], toStandardError);
}
