import { readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { hasCode, SlackqError } from "../errors.js";
import type { Settings } from "../settings.js";
import { RedisLink } from "./link.js";
import { type PrivateRedis, startPrivateRedis } from "./private-server.js";

/** A file that a crash left behind names a server that is gone, or a stranger that refuses its password. */
async function isRunning(settings: Settings, urlFile: string): Promise<boolean> {
  const redisUrl = await readFile(urlFile, "utf8").catch(() => "");
  if (redisUrl === "") return false;
  const link = new RedisLink({ ...settings, redisUrl });
  try {
    await link.use((redis) => redis.ping());
    return true;
  } catch (error) {
    return !hasCode(error, "redis_unreachable", "redis_auth");
  } finally {
    link.close();
  }
}

/** A private Redis that keeps its data in the data folder, and its URL there for other commands to use. */
export async function startDurableRedis(settings: Settings): Promise<PrivateRedis> {
  const urlFile = join(settings.dataDir, "redis-url");
  // Two servers on one append-only file would corrupt it.
  if (await isRunning(settings, urlFile)) {
    throw new SlackqError(
      "usage",
      `Another slackq up is using ${settings.dataDir}. Stop it, or choose another --data-dir.`,
    );
  }
  const redis = await startPrivateRedis(settings.redisServer, settings.dataDir);
  await writeFile(urlFile, `${redis.url}\n`, { mode: 0o600 });
  return { ...redis, stop: () => redis.stop().then(() => rm(urlFile, { force: true })) };
}
