import { fileURLToPath } from "node:url";

/** The path of a file in this package, such as `dist/pool/thread.js`. Works from `src` and `dist` alike. */
export function packageFile(path: string): string {
  return fileURLToPath(new URL(`../../${path}`, import.meta.url));
}
