// What ioredis has no option for. It is done to each connection, so that it holds for BullMQ's commands too.
import { type Callback, Cluster, type Redis } from "ioredis";
import type { Connection } from "./connection.js";
import { requireKnownVersion } from "./server-info.js";

/** Told with each copy that is made of a connection. BullMQ makes one for its blocking read. */
export const COPIED = "slackq:copied";

export interface Adaptation {
  /** In the queue's slot. It must never be written. */
  absentKey: string;
  timeoutSeconds: number;
}

/** ioredis asks INFO before it calls a connection ready, and would never get there on a host that forbids it. */
function checkAtHandshake(redis: Redis): void {
  const info = redis.info.bind(redis) as (...args: unknown[]) => Promise<string>;
  redis.info = (...args: unknown[]) => {
    if (typeof args[0] !== "function") return info(...args);
    const done = args[0] as Callback<string>;
    const text = requireKnownVersion(redis);
    text.then((answer) => done(null, answer), done);
    return text;
  };
}

/**
 * While a slot migrates, its keys are split between two nodes, and a node runs any script whose declared keys it has.
 * Ours and BullMQ's also touch keys that they cannot declare, and would work on half a queue. Both nodes refuse a
 * command of several keys if one is missing, so each script declares one more, which never exists. That also discards
 * a transaction that the script is part of.
 */
function refuseScriptsWhileMigrating(cluster: Cluster, absentKey: string): void {
  const send = cluster.sendCommand.bind(cluster);
  cluster.sendCommand = (command, ...rest) => {
    const { name, args } = command;
    const keys = name === "eval" || name === "evalsha" ? Number(args[1]) : 0;
    // A redirected command comes by again.
    if (keys > 0 && args[keys + 1] !== absentKey) {
      args.splice(keys + 2, 0, absentKey);
      args[1] = `${keys + 1}`;
    }
    return send(command, ...rest);
  };
}

/**
 * ioredis follows a redirection with ASKING, and never looks at the answer. If the connection closed just then, that
 * would end the process. The redirected command fails too, and tells its caller.
 */
function ignoreFailedAsking(node: Redis): void {
  const asking = node.asking.bind(node);
  node.asking = () => asking().catch(() => "OK" as const);
}

/**
 * A blocking read has to end before its connection counts as silent. BullMQ rounds its wait up to whole seconds, and
 * waits up to 10 s for a delayed job. If the read ends early, it simply reads again.
 */
function shortenBlocking(connection: Connection, mostSeconds: number): void {
  const pop = connection.bzpopmin.bind(connection);
  Object.assign(connection, { bzpopmin: (key: string, seconds: number) => pop(key, Math.min(seconds, mostSeconds)) });
}

export function adapt<Kind extends Connection>(connection: Kind, adaptation: Adaptation): Kind {
  if (connection instanceof Cluster) {
    connection.on("+node", (node: Redis) => ignoreFailedAsking(adapt(node, adaptation)));
    refuseScriptsWhileMigrating(connection, adaptation.absentKey);
  } else checkAtHandshake(connection);
  shortenBlocking(connection, adaptation.timeoutSeconds / 2);

  const duplicate = connection.duplicate.bind(connection) as (...args: unknown[]) => Kind;
  return Object.assign(connection, {
    duplicate(...args: unknown[]): Kind {
      const copy = adapt(duplicate(...args), adaptation);
      connection.emit(COPIED, copy);
      return copy;
    },
  });
}
