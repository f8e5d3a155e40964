import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Redis } from "ioredis";
import { onTestFinished } from "vitest";
import { freePort, spawnRedisServer } from "../../src/shared/redis/private-server.js";
import { formCluster } from "../support/cluster.js";
import { stopped, useFolder } from "../support/fixtures.js";
import { redisProgram } from "../support/redis.js";

/** A server from a configuration file of its own, which Sentinel and Cluster need in order to rewrite it. */
export const useServer = (config: string, ...args: string[]) => useProgram(redisProgram(), config, ...args);

export async function useProgram(program: string, config: string, ...args: string[]) {
  const port = await freePort();
  const folder = useFolder();
  const file = join(folder, "redis.conf");
  writeFileSync(file, `bind 127.0.0.1\nport ${port}\ndir ${JSON.stringify(folder)}\n${config}\n`);
  const server = stopped(await spawnRedisServer(program, [file, ...args]));
  const password = /^requirepass (\S+)/m.exec(config)?.[1];
  const admin = new Redis({ host: "127.0.0.1", port, password, enableReadyCheck: false }).on("error", () => {});
  onTestFinished(() => admin.disconnect());
  return { ...server, port, folder, admin, url: `redis://127.0.0.1:${port}` };
}

export async function useCluster(count: number, config = "", program = redisProgram()) {
  const nodes = [];
  while (nodes.length < count) {
    const bus = await freePort();
    nodes.push({ ...(await useProgram(program, `cluster-enabled yes\ncluster-port ${bus}\n${config}`)), bus });
  }
  await formCluster(nodes);
  const hosts = nodes.map(({ port }) => `127.0.0.1:${port}`);
  return { nodes, hosts, url: `redis+cluster://${hosts.join(",")}` };
}
