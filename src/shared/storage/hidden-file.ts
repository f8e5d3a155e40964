import { type FileHandle, mkdir, open, unlink } from "node:fs/promises";
import { dirname } from "node:path";
import type { Upload } from "./backend.js";
import { codeOf, ifMissing } from "./folder-errors.js";

/** Makes a folder's entries outlive a power cut. Windows and some network file systems cannot, and need not. */
export async function syncFolder(path: string): Promise<void> {
  let handle: FileHandle | undefined;
  try {
    handle = await open(path, "r");
    await handle.sync();
  } catch (error) {
    if (!["EINVAL", "ENOTSUP", "EISDIR", "EPERM", "EACCES"].includes(codeOf(error))) ifMissing(error);
  } finally {
    await handle?.close();
  }
}

/** With its parents, each made durable in the folder above it. */
export async function makeFolder(path: string): Promise<void> {
  const first = await mkdir(path, { recursive: true });
  if (first === undefined) return;
  for (let made = path; made.length >= first.length; made = dirname(made)) await syncFolder(dirname(made));
}

/** Writes a new file. Once that is whole and on the disk, `done` is given its size. */
export async function openHiddenFile<Done>(
  path: string,
  done: (size: number) => Promise<Done>,
  afterAbandon?: () => Promise<void>,
): Promise<Upload<Done>> {
  const handle = await open(path, "wx");
  let size = 0;
  return {
    async write(bytes) {
      await handle.writeFile(bytes);
      size += bytes.length;
    },
    async finish() {
      await handle.sync();
      await handle.close();
      return done(size);
    },
    async abandon() {
      await handle.close().catch(() => {});
      await unlink(path).catch(ifMissing);
      await afterAbandon?.();
    },
  };
}
