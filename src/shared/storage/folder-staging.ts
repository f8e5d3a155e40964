// FOLDER/NAME is staged as FOLDER/.slackq-staging/NAME/ID. In the same folder, a rename publishes it at once; and with
// a folder for each name, earlier stagings of that name are found without a look at any other.
import { randomUUID } from "node:crypto";
import { lstat, mkdir, readdir, rename, rm, rmdir, unlink } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { isOutputName, type Staged, type Upload } from "./backend.js";
import { refused } from "./failures.js";
import { codeOf, ifMissing } from "./folder-errors.js";
import { makeFolder, openHiddenFile, syncFolder } from "./hidden-file.js";

const STAGING = ".slackq-staging";
const MOST_TRIES = 20;

/** A link here would lead writes and removals to files that are not ours. */
async function notALink(path: string): Promise<string> {
  const found = await lstat(path).catch(ifMissing);
  if (found?.isSymbolicLink()) throw refused(path, "it is a link, where slackq needs a folder of its own", "Remove it");
  return path;
}

async function stagingsOf(path: string): Promise<string> {
  return notALink(join(await notALink(join(dirname(path), STAGING)), basename(path)));
}

/** Each folder goes only if it is empty. */
async function tidy(stagings: string): Promise<void> {
  await rmdir(stagings).catch(() => {});
  await rmdir(dirname(stagings)).catch(() => {});
}

async function empty(stagings: string): Promise<void> {
  for (const id of (await readdir(stagings).catch(ifMissing)) ?? []) {
    // NFS keeps a removed file that is still open under another name, and calls it busy.
    await unlink(join(stagings, id)).catch((error: unknown) => codeOf(error) === "EBUSY" || ifMissing(error));
  }
}

export async function stageFile(path: string, location: string): Promise<Upload<Staged>> {
  await makeFolder(dirname(path));
  const stagings = await stagingsOf(path);
  await empty(stagings);
  const id = randomUUID();
  for (let tries = 1; ; tries++) {
    try {
      await mkdir(stagings, { recursive: true });
      const staged = (size: number): Promise<Staged> => Promise.resolve({ location, size, id });
      return await openHiddenFile(join(stagings, id), staged, () => tidy(stagings));
    } catch (error) {
      // Another process may tidy the folders away while they are still empty.
      if (tries === MOST_TRIES) throw error;
      ifMissing(error);
    }
  }
}

export async function publishFile(path: string, id: string): Promise<boolean> {
  const stagings = await stagingsOf(path);
  const published = await rename(join(stagings, basename(id)), path).then(() => true, ifMissing);
  if (published) await syncFolder(dirname(path));
  await tidy(stagings);
  return published ?? false;
}

export async function discardFile(path: string, id: string): Promise<void> {
  const stagings = await stagingsOf(path);
  await unlink(join(stagings, basename(id))).catch(ifMissing);
  await tidy(stagings);
}

export async function discardFiles(folder: string): Promise<void> {
  const hidden = await notALink(join(folder, STAGING));
  for (const name of ((await readdir(hidden).catch(ifMissing)) ?? []).filter(isOutputName)) {
    await rm(join(hidden, name), { recursive: true, force: true, maxRetries: 3 });
  }
  await rmdir(hidden).catch(() => {});
}
