import { type FileHandle, mkdir, open, unlink } from "node:fs/promises";
import { dirname } from "node:path";
import type { Upload } from "./backend.js";
import { codeOf, ifMissing } from "./folder-errors.js";

/** Each write is a wait for another thread, so small ones are gathered. Large instances have very small results. */
const GATHERED_BYTES = 128 * 1024;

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
  const gathered = Buffer.allocUnsafeSlow(GATHERED_BYTES);
  let [size, held] = [0, 0];
  async function flush(): Promise<void> {
    if (held > 0) await handle.writeFile(gathered.subarray(0, held));
    held = 0;
  }
  return {
    async write(bytes) {
      if (held + bytes.length > GATHERED_BYTES) await flush();
      if (bytes.length > GATHERED_BYTES) await handle.writeFile(bytes);
      else {
        gathered.set(bytes, held);
        held += bytes.length;
      }
      size += bytes.length;
    },
    async finish() {
      await flush();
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
