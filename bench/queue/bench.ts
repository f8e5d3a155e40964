import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Client, connect } from "../../dist/index.js";
import { Command } from "../../test/support/command.js";
import { writeInstances } from "../../test/support/files.js";
import { startRedis, type TestRedis } from "../../test/support/redis.js";

export interface Bench {
  redis: TestRedis;
  client: Client;
  /** A path in a folder that is removed afterwards. */
  path(name: string): string;
  /** Writes a file of instances of 10 + 10 jobs. */
  smallInstances(count: number): Promise<string>;
  /** Starts a command on this Redis. It is killed afterwards if it still runs. */
  start(args: string[], env?: NodeJS.ProcessEnv): Command;
  worker(flags?: string[], env?: NodeJS.ProcessEnv): Promise<Command>;
}

/** Gives the work a Redis of its own, without persistence, and stops whatever it started. */
export async function withBench<T>(work: (bench: Bench) => Promise<T>): Promise<T> {
  const redis = await startRedis();
  const client = connect({ redisUrl: redis.url, prefix: "slackq" });
  const folder = mkdtempSync(join(tmpdir(), "slackq-bench-"));
  const commands: Command[] = [];
  const bench: Bench = {
    redis,
    client,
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
    await Promise.all([client.close(), ...commands.map((command) => command.stop())]);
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
