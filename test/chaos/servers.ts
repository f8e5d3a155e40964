// The storm's Redis: one server, or a Cluster of two. Each server stands behind a proxy.
import { readdirSync, statSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { freePort } from "../../src/shared/redis/private-server.js";
import { beginMigration, formCluster, holderOf } from "../support/cluster.js";
import { startProxy } from "../support/proxy.js";
import { startRedisOn } from "../support/redis.js";

async function startNode(inCluster: boolean) {
  const [port, bus] = [await freePort(), await freePort()];
  const proxy = await startProxy(port);
  // A Cluster's clients go where its nodes tell them to.
  const clustered = ["--cluster-enabled", "yes", "--cluster-port", `${bus}`, "--cluster-announce-bus-port", `${bus}`];
  const announced = ["--cluster-announce-ip", "127.0.0.1", "--cluster-announce-port", new URL(proxy.url).port];
  const durable = ["--appendonly", "yes", "--appendfsync", "always"];
  const redis = await startRedisOn(port, ...durable, ...(inCluster ? [...clustered, ...announced] : []));
  proxy.url = redis.url.replace(/\d+$/, new URL(proxy.url).port);
  return { ...redis, bus, proxy };
}

export async function startServers(inCluster: boolean) {
  const nodes = [await startNode(inCluster), ...(inCluster ? [await startNode(true)] : [])];
  const proxies = nodes.map(({ proxy }) => proxy);
  if (inCluster) await formCluster(nodes);
  const clusterUrl = `redis+cluster://${proxies.map(({ url }) => new URL(url).host).join(",")}`;
  let mark = { file: "", size: 0 };

  /** The part of the append-only file that is being written. */
  async function logFile(): Promise<string> {
    const [, home] = (await servers.redis.admin.config("GET", "dir")) as string[];
    const folder = join(home, "appendonlydir");
    const numbers = readdirSync(folder).map((name) => Number(/\.(\d+)\.incr\.aof$/.exec(name)?.[1] ?? 0));
    return join(folder, `appendonly.aof.${Math.max(...numbers)}.incr.aof`);
  }

  const servers = {
    /** The one that holds the queue. */
    redis: inCluster ? (await holderOf(nodes)).node : nodes[0],
    proxies,
    proxiedUrl: inCluster ? clusterUrl : proxies[0].url,
    /** Past the proxy, where that can be. */
    url: inCluster ? clusterUrl : nodes[0].url,
    async migrate() {
      const migration = await beginMigration(nodes);
      servers.redis = migration.target;
      return migration;
    },
    /** Until its next start Redis does not compact its file, since the mark would go with it. */
    async markWrites(): Promise<void> {
      await servers.redis.admin.config("SET", "auto-aof-rewrite-percentage", 0);
      const file = await logFile();
      mark = { file, size: statSync(file).size };
    },
    /** Redis crashes, and comes back without what it has written since the mark. */
    async loseWrites(): Promise<void> {
      await servers.redis.kill();
      truncateSync(mark.file, mark.size);
      await servers.redis.restart();
    },
    stop: () => Promise.all(nodes.flatMap((node) => [node.proxy.stop(), node.stop()])),
  };
  return servers;
}
