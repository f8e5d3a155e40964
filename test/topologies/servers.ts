import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Redis } from "ioredis";
import { onTestFinished } from "vitest";
import { freePort, spawnRedisServer } from "../../src/shared/redis/private-server.js";
import { stopped, useFolder } from "../support/fixtures.js";
import { redisProgram } from "../support/redis.js";

/** A server from a configuration file of its own, which Sentinel and Cluster need in order to rewrite it. */
export async function useServer(config: string, ...args: string[]) {
  const port = await freePort();
  const folder = useFolder();
  const file = join(folder, "redis.conf");
  writeFileSync(file, `bind 127.0.0.1\nport ${port}\ndir ${JSON.stringify(folder)}\n${config}\n`);
  const server = stopped(await spawnRedisServer(redisProgram(), [file, ...args]));
  const password = /^requirepass (\S+)/m.exec(config)?.[1];
  const admin = new Redis({ host: "127.0.0.1", port, password }).on("error", () => {});
  onTestFinished(() => admin.disconnect());
  return { ...server, port, folder, admin, url: `redis://127.0.0.1:${port}` };
}
