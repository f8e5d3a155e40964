import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** The path of a file in this package, such as `dist/pool/thread.js`. Works from `src` and `dist` alike. */
export function packageFile(path: string): string {
  return fileURLToPath(new URL(`../../${path}`, import.meta.url));
}

export function packageVersion(): string {
  return (JSON.parse(readFileSync(packageFile("package.json"), "utf8")) as { version: string }).version;
}
