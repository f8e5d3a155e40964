import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Client, connect, type ConnectOptions } from "../../dist/index.js";
import { Command } from "../../test/support/command.js";
import { writeInstances } from "../../test/support/files.js";
import { infoNumber, startRedis, type TestRedis } from "../../test/support/redis.js";

export interface Bench {
  redis: TestRedis;
  client: Client;
  /** A path in a folder that is removed afterwards. */
  path(this: void, name: string): string;
  /** A further client, which is closed afterwards. */
  connect(options: ConnectOptions): Client;
  /** Writes a file of instances of 10 + 10 jobs. */
  smallInstances(count: number): Promise<string>;
  /** Starts a command on this Redis. It is killed afterwards if it still runs. */
  start(args: string[], env?: NodeJS.ProcessEnv): Command;
  worker(flags?: string[], env?: NodeJS.ProcessEnv): Promise<Command>;
}

/** Gives the work a Redis of its own, without persistence, and stops whatever it started. */
export async function withBench<T>(work: (bench: Bench) => Promise<T>): Promise<T> {
  const redis = await startRedis();
  const clients: Client[] = [];
  const another = (options: ConnectOptions): Client =>
    clients[clients.push(connect({ redisUrl: redis.url, prefix: "slackq", ...options })) - 1];
  const folder = mkdtempSync(join(tmpdir(), "slackq-bench-"));
  const commands: Command[] = [];
  const bench: Bench = {
    redis,
    client: another({}),
    connect: another,
    path: (name) => join(folder, name),
    async smallInstances(count) {
      await writeInstances(bench.path("small.jsonl"), { count, jobs: 10, seed: 1, family: "uniform-int" });
      return bench.path("small.jsonl");
    },
    start: (args, env) => commands[commands.push(new Command([...args, "--redis", redis.url], env)) - 1],
    async worker(flags = [], env) {
      const worker = bench.start(["worker", ...flags], env);
      await worker.says(/Worker started/);
      return worker;
    },
  };
  try {
    return await work(bench);
  } finally {
    await Promise.all([...clients.map((client) => client.close()), ...commands.map((command) => command.stop())]);
    await redis.stop();
    rmSync(folder, { recursive: true });
  }
}

export async function secondsOf(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

export function quantile(values: number[], share: number): number {
  return values.toSorted((one, other) => one - other)[Math.ceil(share * values.length) - 1];
}

export const median = (values: number[]): number => quantile(values, 0.5);
export const whole = (value: number): string => Math.round(value).toLocaleString("en-US");

export const cpuSeconds = async (redis: TestRedis): Promise<number> =>
  (await infoNumber(redis, "used_cpu_user")) + (await infoNumber(redis, "used_cpu_sys"));
