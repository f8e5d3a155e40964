// Shared by the set-up scripts, which run before anything is installed and so use Node's own modules only.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

/**
 * Runs a command in the project's folder, and exits with its status if it fails.
 * @param {string} command
 * @param {string[]} args
 * @param {import("node:child_process").SpawnSyncOptions} [options]
 */
export function run(command, args, options = {}) {
  const { status, error } = spawnSync(command, args, { cwd: root, stdio: "inherit", ...options });
  if (error) console.error(`Could not run ${command}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

/** What the build needs and node_modules lacks. */
export function missingTools() {
  const tools = ["typescript", "@types/node", "assemblyscript", "esbuild", "echarts"];
  return tools.filter((name) => !existsSync(join(root, "node_modules", name)));
}

/** @param {string[]} args */
export function tsc(...args) {
  run(process.execPath, ["node_modules/typescript/bin/tsc", ...args]);
}

/**
 * Writes the module that the source imports as `#built/NAME`. Its types stand in src/built.
 * @param {string} name
 * @param {Record<string, unknown>} constants
 */
export function writeBuiltModule(name, constants) {
  const lines = Object.entries(constants).map(([key, value]) => `export const ${key} = ${JSON.stringify(value)};\n`);
  mkdirSync(join(root, "dist/built"), { recursive: true });
  writeFileSync(join(root, `dist/built/${name}.js`), lines.join(""));
}
