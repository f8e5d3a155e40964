import assert from "node:assert/strict";
import { setTimeout as lasting } from "node:timers/promises";
import { persist } from "../../src/shared/redis/persist.js";
import type { Command } from "../support/command.js";
import { collect, instances, solved } from "../support/instances.js";
import { LOCK_SECONDS, type Rig } from "./rig.js";

/** `busy` has just started on a chunk. `between` draws a seeded whole number, which sets how long a fault lasts. */
export type Fault = (rig: Rig, busy: Command, between: (least: number, most: number) => number) => unknown;

const onceReachable = <T>(operation: () => Promise<T>) => persist(operation, { patienceMs: 60_000 });

export const FAULTS: Record<string, Fault> = {
  "kill a worker": (_, busy) => busy.stop("SIGKILL"),
  "kill both workers": ({ workers }) => Promise.all(workers.map((worker) => worker.stop("SIGKILL"))),
  "stop a worker with SIGTERM": (_, busy) => busy.stop("SIGTERM"),
  "freeze a worker past its lock": async (_, busy, between) => {
    busy.signal("SIGSTOP");
    await lasting(LOCK_SECONDS * between(1600, 2200));
    busy.signal("SIGCONT");
  },
  "kill the producer": ({ producer }) => producer.stop("SIGKILL"),
  "kill and restart Redis": async ({ redis }, _, between) => {
    await redis.kill();
    await lasting(between(0, 1500));
    await redis.restart();
  },
  "cut every connection": ({ proxy }) => proxy.cut(),
  "silence every connection": ({ proxy }) => proxy.silence(),
  "fill Redis": async ({ redis }, _, between) => {
    await redis.admin.config("SET", "maxmemory", "1");
    await lasting(between(300, 1500));
    await redis.admin.config("SET", "maxmemory", "0");
  },
  "cancel and retry another batch": async ({ client }, _, between) => {
    const batch = instances(1500, 5, between(0, 1e6));
    const { id } = await onceReachable(() => client.submit(batch));
    await lasting(between(0, 200));
    await client.cancel(id);
    await client.retry(id);
    assert.deepEqual(await collect(client.results(id)), solved(batch));
    await client.delete(id);
  },
  "delete another batch mid-run": async ({ client }, _, between) => {
    const { id } = await onceReachable(() => client.submit(instances(3000, 5, between(0, 1e6))));
    await lasting(between(0, 200));
    await client.delete(id);
  },
};
