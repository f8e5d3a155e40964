import { randomInt, randomUUID } from "node:crypto";
import { link, mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { messageOf, SlackqError } from "../../model/errors.js";
import type { Settings } from "../settings.js";
import { freePort, type PrivateRedis, privateUrl, startPrivateRedis } from "./private-server.js";

const urlFileIn = (dataDir: string): string => join(dataDir, "redis-url");

/** The URL of the folder's Redis, if it has ever had one. */
export function storedUrl(dataDir: string): Promise<string | undefined> {
  return readFile(urlFileIn(dataDir), "utf8").then(
    (text) => text.trim(),
    () => undefined,
  );
}

/** Below the range from which systems give ports to outgoing connections, so that it is still free at the next start. */
async function lastingPort(): Promise<number> {
  for (let attempt = 0; attempt < 20; attempt++) {
    const port = await freePort(randomInt(20_000, 32_000)).catch(() => undefined);
    if (port) return port;
  }
  return freePort();
}

/** A link appears whole or not at all, and only once, so two commands that start together agree on the URL. */
async function settleUrl(dataDir: string): Promise<string> {
  await mkdir(dataDir, { recursive: true, mode: 0o700 });
  const draft = `${urlFileIn(dataDir)}.${randomUUID()}`;
  await writeFile(draft, `${privateUrl(await lastingPort())}\n`, { mode: 0o600 });
  try {
    await link(draft, urlFileIn(dataDir));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
  } finally {
    await rm(draft);
  }
  return new URL((await storedUrl(dataDir)) ?? "").href;
}

/**
 * A private Redis that keeps its data and its URL in the data folder. Two servers on one append-only file would lose
 * batches. The lasting port is the lock against that: Redis binds it before it touches the file.
 */
export async function startDurableRedis({ dataDir, redisServer }: Settings): Promise<PrivateRedis> {
  const url = await settleUrl(dataDir).catch((error: unknown) => {
    throw new SlackqError("usage", `Cannot use ${urlFileIn(dataDir)} in --data-dir: ${messageOf(error)}`);
  });
  return startPrivateRedis(redisServer, { dataDir, url }).catch((error: unknown) => {
    if (!/Address (already )?in use/.test(messageOf(error))) throw error;
    throw new SlackqError(
      "usage",
      `Another slackq up seems to be using ${dataDir}: its Redis port ${new URL(url).port} is taken. Stop it, or choose ` +
        `another --data-dir. If none is running, delete ${urlFileIn(dataDir)} to get another port.`,
    );
  });
}
