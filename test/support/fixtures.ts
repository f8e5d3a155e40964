// What a test starts through these is stopped when the test ends, whether it passes or not.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { type Client, connect, type ConnectOptions } from "../../src/index.js";
import { packageFile } from "../../src/shared/package-file.js";
import { Command, withApiUrl, withMetricsUrl } from "./command.js";
import { collect, countsOf, jsonLines, solved } from "./instances.js";
import { startProxy } from "./proxy.js";
import { batchKeys, startRedis, type TestRedis } from "./redis.js";

export function stopped<T extends { stop(): Promise<unknown> }>(resource: T): T {
  onTestFinished(async () => {
    await resource.stop();
  });
  return resource;
}

export const useRedis = async (...args: string[]) => stopped(await startRedis(...args));
export const useProxy = async (redis: TestRedis) => stopped(await startProxy(redis.port, new URL(redis.url).password));
export const start = (args: string[], env?: NodeJS.ProcessEnv) => stopped(new Command(args, env));

export function slackq(args: string[], input: string | Buffer = "", env?: NodeJS.ProcessEnv) {
  const command = start(args, env);
  command.child.stdin.end(input);
  return command.ended;
}

/** A short lock, so that tests need not wait long for a dead worker's chunks. */
export const WORKER_FLAGS = ["--threads", "1", "--metrics-port", "0", "--lock-seconds", "2", "--log-level", "debug"];

export async function useWorker({ url }: { url: string }, flags: string[] = [], env?: NodeJS.ProcessEnv) {
  const worker = await withMetricsUrl(start(["worker", "--redis", url, ...WORKER_FLAGS, ...flags], env));
  await worker.says(/Worker started/);
  return worker;
}

export function useApi({ url }: { url: string }, flags: string[] = [], env?: NodeJS.ProcessEnv) {
  return withApiUrl(start(["serve", "--redis", url, "--port", "0", ...flags], env));
}

export function useClient({ url }: { url: string }, options: ConnectOptions = {}) {
  const client = connect({ redisUrl: url, prefix: "slackq", ...options });
  onTestFinished(() => client.close());
  return client;
}

export function useFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "slackq-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function useFile(values: unknown[] | string, name = "batch.jsonl"): string {
  const path = join(useFolder(), name);
  writeFileSync(path, typeof values === "string" ? values : jsonLines(values));
  return path;
}

/** In a process with this `env`, an instance whose id starts with `poison-hang`, `-exit` or `-kill` does just that. */
export function usePoison() {
  const cureFile = join(useFolder(), "cure");
  const logFile = `${cureFile}.log`;
  return {
    env: {
      NODE_OPTIONS: `--require ${JSON.stringify(packageFile("test/support/poison.cjs"))}`,
      POISON_CURE: cureFile,
      POISON_LOG: logFile,
    },
    logFile,
    cure: () => writeFileSync(cureFile, ""),
  };
}

/** For a state that announces itself to no one. */
export const eventually = <T>(read: () => T) => expect.poll(read, { timeout: 60_000, interval: 25 });

export async function expectNothingLeft(redis: TestRedis) {
  await eventually(() => batchKeys(redis)).toEqual([]);
  const totals = await redis.admin.hmget("{slackq}:state", "backlogInstances", "backlogBytes", "reservedBytes");
  expect(totals.map(Number)).toEqual([0, 0, 0]);
}

/** Waits for the batch, and holds its state, its counts and every result against the library's `solve`. */
export async function expectSolved(client: Client, id: string, batch: unknown[]) {
  const expected = solved(batch);
  expect(await client.wait(id)).toMatchObject({ state: "done", total: batch.length, counts: countsOf(expected) });
  const lines = (results: unknown[]) => results.map((result) => JSON.stringify(result));
  expect(lines(await collect(client.results(id)))).toEqual(lines(expected));
}
