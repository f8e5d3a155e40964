import { constants, createReadStream } from "node:fs";
import { access, readdir, realpath, stat } from "node:fs/promises";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { hasCode, messageOf, type SlackqError } from "../../model/errors.js";
import { unreadable } from "./bytes.js";
import type { FileGroup } from "./dataset/parts.js";
import { listGroups, type ListingOptions } from "./listing/groups.js";
import type { FileTree, TreeChild, TreeFile } from "./listing/walk.js";

const CAUSES: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  ENOTDIR: "a part of its path is not a folder",
  EACCES: "permission is denied",
  EISDIR: "it is a folder",
  ELOOP: "its links form a loop",
};

export interface LocalFile extends TreeFile {
  /** `-` for standard input. */
  path: string;
}

/** A pipe's size is NaN. */
async function lookUp(path: string): Promise<LocalFile | "folder"> {
  const stats = path === "-" ? undefined : await stat(path);
  return stats?.isDirectory() ? "folder" : { path, label: labelOf(path), size: stats?.isFile() ? stats.size : NaN };
}

const failingAt =
  (path: string) =>
  (error: unknown): never => {
    throw asUnreadable(error, path);
  };

const LOCAL_FILES: FileTree<LocalFile> = {
  stat: (path) =>
    lookUp(path).catch((error: NodeJS.ErrnoException) =>
      error.code === "ENOENT" ? undefined : failingAt(path)(error),
    ),
  async list(folder) {
    const describe = async (name: string): Promise<TreeChild<LocalFile>> => {
      const path = join(folder, name);
      // A dangling link matters only if its name promises instances, and `check` then says so.
      const found = await lookUp(path === "-" ? "./-" : path).catch(() => ({ path, label: path, size: NaN }));
      return found === "folder" ? { name } : { name, file: found };
    };
    return Promise.all((await readdir(folder).catch(failingAt(folder))).map(describe));
  },
  child: join,
  realPath: (folder) => realpath(folder).catch(failingAt(folder)),
  read: ({ path }, start, end) => buffer(createReadStream(path, { start, end: end - 1 })).catch(failingAt(path)),
  async check({ path }, isWanted) {
    if (isWanted && path !== "-") await access(path, constants.R_OK).catch(failingAt(path));
  },
};

/** The files that paths, folders and patterns stand for, in the groups in which they are read. */
export async function listInputs(paths: string[], options: ListingOptions = {}): Promise<FileGroup<LocalFile>[]> {
  if (paths.indexOf("-") !== paths.lastIndexOf("-")) throw unreadable(labelOf("-"), "it is named twice");
  return listGroups(LOCAL_FILES, paths, options);
}

export const pathsIn = (groups: FileGroup<LocalFile>[]): string[] =>
  groups.flatMap(({ files }) => files.map(({ path }) => path));

/** The same files one by one, and slackq's own parts among them, as a reader of results wants them. */
export async function resolveInputs(paths: string[]): Promise<string[]> {
  return pathsIn(await listInputs(paths, { ofResults: true, joinFiles: false }));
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
