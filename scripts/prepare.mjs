// Installs and builds whatever is missing or out of date.
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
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

/** @param {string} path */
const packagesIn = (path) =>
  existsSync(join(root, path)) ? JSON.parse(readFileSync(join(root, path), "utf8")).packages : {};

/** npm writes its record of what is installed last, so an install that was cut short does not count. */
function isInstalled() {
  const installed = packagesIn("node_modules/.package-lock.json");
  return Object.entries(packagesIn("package-lock.json")).every(
    ([path, { version, optional }]) => path === "" || optional || installed[path]?.version === version,
  );
}

// Standard output is kept for results.
const toStandardError = { stdio: /** @type {import("node:child_process").StdioOptions} */ (["ignore", 2, 2]) };

if (!isInstalled()) {
  console.error("Installing dependencies…");
  // No dependency needs its install script, and some would try to compile optional native code.
  // Under `npm link`, `npm install --global` or `npm pack --dry-run`, this npm would inherit those settings.
  const here = ["--global=false", "--location=project", "--dry-run=false"];
  run("npm", ["ci", "--include=dev", "--ignore-scripts", "--loglevel=error", ...here], {
    ...toStandardError,
    shell: process.platform === "win32",
  });
}
if (changedAt("dist/.built") < Math.max(lastChangeIn("src"), lastChangeIn("scripts"), changedAt("package-lock.json"))) {
  console.error("Building…");
  run(process.execPath, ["scripts/build.mjs"], toStandardError);
}
