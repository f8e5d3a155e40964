import { execFileSync } from "node:child_process";
import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { packageFile } from "../../src/shared/package-file.js";

/** The release that stored format 1. */
const COMMIT = "c830de2";

/** Builds it from the git history, with today's dependencies, and gives the path of its command. */
export function buildFirstRelease(folder: string): string {
  mkdirSync(folder, { recursive: true });
  const archive = execFileSync("git", ["archive", COMMIT], { cwd: packageFile(""), maxBuffer: 2 ** 28 });
  execFileSync("tar", ["-x", "-C", folder], { input: archive });
  symlinkSync(packageFile("node_modules"), join(folder, "node_modules"));
  execFileSync(process.execPath, ["scripts/build.mjs"], { cwd: folder });
  return join(folder, "dist/cli/main.js");
}
