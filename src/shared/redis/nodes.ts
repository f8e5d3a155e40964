// The servers behind a connection: several in a Cluster, and otherwise one.
import { Cluster, Command, type Redis } from "ioredis";
import type { Connection } from "./connection.js";

/** The host and port of the master that has the key's slot. */
export const masterOf = (cluster: Cluster, key: string): string | undefined =>
  cluster.slots[new Command("exists", [key]).getSlot()!]?.[0];

/** For commands without a key, such as INFO and TIME, which a Cluster would send to any node. */
export async function nodeHolding(connection: Connection, key: string): Promise<Redis> {
  if (!(connection instanceof Cluster)) return connection;
  const find = (): Redis | undefined => {
    const master = masterOf(connection, key);
    return connection.nodes().find(({ options }) => `${options.host}:${options.port}` === master);
  };
  if (!find()) await new Promise((refreshed) => connection.refreshSlotsCache(refreshed));
  const node = find();
  if (!node) throw new Error("no node serves the queue's slot");
  return node;
}

/** It changes whenever bytes arrive. */
export function bytesRead(connection: Connection): number {
  const nodes = connection instanceof Cluster ? connection.nodes() : [connection];
  return nodes.reduce((sum, node) => sum + (node.stream?.bytesRead ?? 0), 0);
}
