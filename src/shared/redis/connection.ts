import { readFileSync } from "node:fs";
import { isIP } from "node:net";
import type { ConnectionOptions } from "node:tls";
import { Cluster, Redis, type RedisOptions } from "ioredis";
import { messageOf, SlackqError } from "../../model/errors.js";
import type { RedisSettings } from "../settings.js";
import { absentKey } from "../store/keys.js";
import { adapt } from "./adapt.js";
import type { RedisAddress } from "./address.js";

export type Connection = Redis | Cluster;

/** "fail": commands fail while Redis is away, and the caller decides. "wait": they wait for it, as BullMQ's need to. */
export type OutagePolicy = "fail" | "wait";

const reconnectDelayMs = (attempt: number): number => Math.min(attempt * 100, 1000);

function tlsOptions(address: RedisAddress, caFile: string | undefined): ConnectionOptions | undefined {
  if (!address.tls) return undefined;
  const { host } = address.endpoints[0];
  // Managed hosts route by the server name, which Node does not send unasked.
  const servername = address.topology === "single" && !isIP(host) ? host : undefined;
  try {
    return { servername, ca: caFile === undefined ? undefined : readFileSync(caFile) };
  } catch (error) {
    throw new SlackqError("usage", `Cannot read the --redis-ca file: ${messageOf(error)}`);
  }
}

function connect(address: RedisAddress, settings: RedisSettings, policy: OutagePolicy): Connection {
  const timeoutMs = settings.redisTimeoutSeconds * 1000;
  const tls = tlsOptions(address, settings.redisCa);
  const waits = policy === "wait";
  const common = {
    username: address.username,
    password: address.password,
    tls,
    protocol: 2,
    // A server that turns a client away says why, but a second write would fail before that is read.
    disableClientInfo: true,
    connectTimeout: timeoutMs,
    // A peer that goes silent closes nothing, so silence has to end the connection.
    socketTimeout: timeoutMs,
    disconnectTimeout: 100,
    maxLoadingRetryTime: 500,
    maxRetriesPerRequest: waits ? null : 0,
    autoResendUnfulfilledCommands: waits,
    autoResubscribe: false,
  } satisfies RedisOptions;

  if (address.topology === "cluster") {
    return new Cluster(address.endpoints, {
      redisOptions: common,
      enableOfflineQueue: waits,
      clusterRetryStrategy: reconnectDelayMs,
      slotsRefreshTimeout: timeoutMs,
      // Certificates name hosts, so names must not be resolved to addresses first.
      ...(tls && { dnsLookup: (host, resolved) => resolved(null, host) }),
    });
  }
  return new Redis({
    ...common,
    db: address.database,
    enableOfflineQueue: waits,
    retryStrategy: reconnectDelayMs,
    // After a failover the old master answers READONLY; connecting again finds the new one.
    reconnectOnError: (error) => error.message.includes("READONLY"),
    ...(address.topology === "single"
      ? address.endpoints[0]
      : {
          sentinels: address.endpoints,
          name: address.masterName,
          sentinelUsername: address.sentinelUsername,
          sentinelPassword: address.sentinelPassword,
          sentinelTLS: tls,
          enableTLSForSentinelMode: address.tls,
          sentinelCommandTimeout: timeoutMs,
          sentinelRetryStrategy: reconnectDelayMs,
          failoverDetector: true,
        }),
  });
}

/** Starts connecting, and reconnects for ever. The caller must listen for "error". */
export function openConnection(address: RedisAddress, settings: RedisSettings, policy: OutagePolicy): Connection {
  const adaptation = { absentKey: absentKey(settings.prefix), timeoutSeconds: settings.redisTimeoutSeconds };
  return adapt(connect(address, settings, policy), adaptation);
}
