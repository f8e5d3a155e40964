import { randomUUID } from "node:crypto";
import { type BigIntStats, constants, lstatSync, readSync } from "node:fs";
import { lstat, open, opendir, rename, rm, stat, unlink } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { SlackqError } from "../../model/errors.js";
import type { Backend, Child, FileReadOptions, Staged, StoredFile, Upload } from "./backend.js";
import { changed, explainFolderError, ifMissing, unreachable, vanished } from "./errors.js";
import {
  discardFile,
  discardFiles,
  makeFolder,
  openHiddenFile,
  publishFile,
  stageFile,
  syncFolder,
} from "./folder-writing.js";
import { type Guard, isWithin } from "./location.js";

const BLOCK_BYTES = 1 << 20;
const HIDDEN = ".slackq-";

/** How a listing shows what may not be read. It is not empty, so that it is refused by name rather than passed over. */
export const UNREADABLE: StoredFile = { size: 1, version: "unreadable" };

/** Inodes differ between machines, and SMB keeps no nanoseconds. */
const versionOf = ({ size, mtimeNs }: BigIntStats): string => `${size}-${mtimeNs / 1000n}`;
const fileOf = (found: BigIntStats): StoredFile => ({ size: Number(found.size), version: versionOf(found) });
const look = (path: string): Promise<BigIntStats | undefined> => lstat(path, { bigint: true }).catch(ifMissing);

function lookAtOnce(path: string): BigIntStats | undefined {
  try {
    return lstatSync(path, { bigint: true });
  } catch (error) {
    return ifMissing(error);
  }
}

const notAFile = (location: string): SlackqError =>
  new SlackqError("unreadable_input", `${location} is not a regular file, so it cannot be read in place`);

export class FolderBackend implements Backend {
  readonly explain = explainFolderError;
  readonly #guard: Guard;

  constructor(guard: Guard) {
    this.#guard = guard;
  }

  async stat(location: string): Promise<StoredFile | "folder" | undefined> {
    const found = await look(await this.#guard.admit(location));
    if (!found) return undefined;
    if (found.isDirectory()) return "folder";
    if (found.isFile()) return fileOf(found);
    throw notAFile(location);
  }

  async *list(location: string): AsyncIterable<Child> {
    const folder = await this.#guard.admit(location);
    for await (const entry of (await opendir(folder, { bufferSize: 256 }).catch(ifMissing)) ?? []) {
      const { name } = entry;
      if (name.startsWith(HIDDEN)) continue;
      if (entry.isDirectory()) yield { name };
      else if (entry.isFile()) {
        const found = await look(join(folder, name));
        if (found) yield { name, file: fileOf(found) };
      } else {
        const target = await this.stat(join(folder, name)).catch(() => undefined);
        yield target === "folder" ? { name } : { name, file: target ?? UNREADABLE };
      }
    }
  }

  async *read(
    location: string,
    { start = 0, end = Infinity, version, inThread }: FileReadOptions,
  ): AsyncIterable<Buffer> {
    const path = await this.#guard.admit(location);
    // Merely to open a device can have effects, and to open a FIFO waits for a writer.
    if ((await look(path))?.isFile() === false) throw notAFile(location);
    const handle = await open(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK).catch(ifMissing);
    if (!handle) throw await this.#missing(location);
    try {
      const opened = await handle.stat({ bigint: true });
      if (!opened.isFile()) throw notAFile(location);
      if (version !== undefined && versionOf(opened) !== version) throw changed(location);
      let block = Buffer.alloc(0);
      for (let at = start, stop = Math.min(end, Number(opened.size)); at < stop;) {
        const length = Math.min(BLOCK_BYTES, stop - at);
        if (!inThread || block.length < length) block = Buffer.allocUnsafeSlow(length);
        const bytesRead = inThread
          ? readSync(handle.fd, block, 0, length, at)
          : (await handle.read(block, 0, length, at)).bytesRead;
        if (version !== undefined) {
          const now = inThread ? lookAtOnce(path) : await look(path);
          if (!now) throw await this.#missing(location);
          if (versionOf(now) !== version) throw changed(location);
        }
        if (bytesRead === 0) throw changed(location);
        at += bytesRead;
        yield block.subarray(0, bytesRead);
      }
    } finally {
      await handle.close();
    }
  }

  async create(location: string): Promise<Upload<number>> {
    const path = await this.#entry(location);
    const hidden = join(dirname(path), HIDDEN + randomUUID());
    await makeFolder(dirname(path), this.#guard);
    return openHiddenFile(hidden, async (size) => {
      await rename(hidden, path);
      await syncFolder(dirname(path));
      return size;
    });
  }

  async stage(location: string): Promise<Upload<Staged>> {
    return stageFile(await this.#entry(location), location, this.#guard);
  }

  async publish({ location, id }: Staged): Promise<boolean> {
    return publishFile(await this.#entry(location), id);
  }

  async discard({ location, id }: Staged): Promise<void> {
    await discardFile(await this.#entry(location), id);
  }

  async discardStaged(folder: string): Promise<void> {
    await discardFiles(await this.#guard.admit(folder));
  }

  async remove(location: string): Promise<void> {
    const path = await this.#entry(location);
    await unlink(path).catch(ifMissing);
    await syncFolder(dirname(path));
  }

  async removeFolder(location: string): Promise<void> {
    await rm(await this.#entry(location), { recursive: true, force: true, maxRetries: 3 }).catch(ifMissing);
  }

  /** The path to replace or remove: where the last name is a link, that is the link, never its target. */
  async #entry(location: string): Promise<string> {
    await this.#guard.admit(location);
    return join(await this.#guard.admit(dirname(location)), basename(location));
  }

  /** With the whole storage gone, the file is more likely away than lost, and so worth waiting for. */
  async #missing(location: string): Promise<SlackqError> {
    const { home } = this.#guard;
    if (home === undefined || !isWithin(location, home) || (await stat(home).catch(ifMissing)))
      return vanished(location);
    return unreachable(location, `the folder ${home} is not there`, "Check that its file system is mounted");
  }
}
