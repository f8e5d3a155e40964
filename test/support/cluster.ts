// A Redis Cluster on loopback, and the steps by which redis-cli moves a slot.
import { setTimeout as delay } from "node:timers/promises";
import type { Redis } from "ioredis";

export interface ClusterNode {
  port: number;
  /** Its cluster-port. */
  bus: number;
  admin: Redis;
}

/** Cluster's gossip announces itself to no one. */
async function until(holds: () => Promise<boolean>) {
  while (!(await holds())) await delay(25);
}

/** Makes one cluster of fresh nodes, with an equal share of the slots for each. */
export async function formCluster(nodes: ClusterNode[]) {
  for (const [at, { admin }] of nodes.entries()) {
    const edge = (share: number) => Math.floor((16_384 * share) / nodes.length);
    await admin.call("CLUSTER", "ADDSLOTSRANGE", edge(at), edge(at + 1) - 1);
    await admin.call("CLUSTER", "SET-CONFIG-EPOCH", at + 1);
    if (at > 0) await admin.call("CLUSTER", "MEET", "127.0.0.1", nodes[0].port, nodes[0].bus);
  }
  for (const { admin } of nodes) await until(async () => (await admin.cluster("INFO")).includes("cluster_state:ok"));
}

export async function holderOf<Node extends ClusterNode>(nodes: Node[]) {
  const slot = await nodes[0].admin.cluster("KEYSLOT", "{slackq}");
  const ranges = await nodes[0].admin.cluster("SLOTS");
  const id = ranges.find(([first, last]) => first <= slot && slot <= last)![2]![2];
  const ids = await Promise.all(nodes.map(({ admin }) => admin.cluster("MYID")));
  return { slot, node: nodes[ids.indexOf(id)] };
}

/** Begins to move the queue's slot to the next node. */
export async function beginMigration<Node extends ClusterNode>(nodes: Node[]) {
  const { slot, node: source } = await holderOf(nodes);
  const target = nodes[(nodes.indexOf(source) + 1) % nodes.length];
  const [sourceId, targetId] = await Promise.all([source, target].map(({ admin }) => admin.cluster("MYID")));
  await target.admin.call("CLUSTER", "SETSLOT", slot, "IMPORTING", sourceId);
  await source.admin.call("CLUSTER", "SETSLOT", slot, "MIGRATING", targetId);

  /** Fails with BUSYKEY if a key stands on both nodes. */
  const move = (keys: string[]) =>
    source.admin.call("MIGRATE", "127.0.0.1", target.port, "", 0, 60_000, "KEYS", ...keys);
  const left = (most: number) => source.admin.cluster("GETKEYSINSLOT", slot, most);
  return {
    source,
    target,
    move,
    left,
    async finish() {
      for (let keys; (keys = await left(10)).length > 0;) await move(keys);
      for (const { admin } of new Set([target, source, ...nodes]))
        await admin.call("CLUSTER", "SETSLOT", slot, "NODE", targetId);
    },
  };
}
