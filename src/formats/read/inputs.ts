import { constants, createReadStream } from "node:fs";
import { access, readdir, realpath, stat } from "node:fs/promises";
import { join } from "node:path";
import { hasCode, messageOf, type SlackqError } from "../../model/errors.js";
import { unreadable } from "./bytes.js";
import { formatOfName } from "./detect.js";

const CAUSES: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  ENOTDIR: "a part of its path is not a folder",
  EACCES: "permission is denied",
  EISDIR: "it is a folder",
  ELOOP: "its links form a loop",
};

/** Hidden files, Excel's lock files, and what archivers and package managers leave behind. */
export const SKIPPED = /^(\.|~\$|__MACOSX$|node_modules$)/;

/** Expands folders and checks every file, so that a mistyped last name fails before the first file is read. */
export async function resolveInputs(paths: string[]): Promise<string[]> {
  if (paths.indexOf("-") !== paths.lastIndexOf("-")) throw unreadable(labelOf("-"), "it is named twice");
  const files: string[] = [];
  for (const path of paths) {
    const before = files.length;
    if (path === "-") files.push(path);
    else await collect(path, files, new Set(), true);
    if (files.length === before)
      throw unreadable(path, "the folder holds no .json, .jsonl, .csv, .tsv, .xlsx or .parquet file");
  }
  return files;
}

async function collect(path: string, files: string[], visited: Set<string>, wanted: boolean): Promise<void> {
  try {
    // A dangling link matters only if its name promises instances.
    const stats = wanted ? await stat(path) : await stat(path).catch(() => undefined);
    if (stats?.isDirectory()) {
      const real = await realpath(path);
      if (visited.has(real)) return;
      visited.add(real);
      for (const name of (await readdir(path)).sort(inNaturalOrder)) {
        if (!SKIPPED.test(name)) await collect(join(path, name), files, visited, formatOfName(name) !== undefined);
      }
    } else if (wanted) {
      await access(path, constants.R_OK);
      if (stats?.isFile() && stats.size === 0) throw unreadable(path, "it is empty");
      files.push(path);
    }
  } catch (error) {
    throw asUnreadable(error, path);
  }
}

/** plan2 before plan10, and the same under every locale, since a batch's order must not depend on the machine. */
export function inNaturalOrder(a: string, b: string): number {
  const key = (name: string): string => `${name.toLowerCase().replace(/\d+/g, (n) => n.padStart(24, "0"))}\0${name}`;
  return key(a) < key(b) ? -1 : 1;
}

function asUnreadable(error: unknown, path: string): SlackqError {
  if (hasCode(error, "unreadable_input")) return error;
  return unreadable(path, CAUSES[(error as NodeJS.ErrnoException).code ?? ""] ?? messageOf(error));
}

export function labelOf(path: string): string {
  return path === "-" ? "standard input" : path;
}

/** The bytes of a file from `start` on, or of standard input for `-`. */
export async function* openInput(path: string, start?: number): AsyncIterable<Uint8Array> {
  try {
    yield* path === "-" ? process.stdin : createReadStream(path, { start, highWaterMark: 256 * 1024 });
  } catch (error) {
    throw asUnreadable(error, labelOf(path));
  }
}
