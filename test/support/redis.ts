import { execFile } from "node:child_process";
import { randomBytes } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { Redis } from "ioredis";
import { findRedis, installedRedis, unpackedRedis } from "../../scripts/redis.mjs";
import { freePort, spawnRedisServer } from "../../src/shared/redis/private-server.js";

export interface TestRedis {
  url: string;
  port: number;
  /** Reconnects by itself. */
  admin: Redis;
  /** SIGKILL. The data folder stays. */
  kill(): Promise<unknown>;
  restart(): Promise<unknown>;
  stop(): Promise<unknown>;
}

type Server = Pick<TestRedis, "kill" | "restart" | "stop">;

let found: ReturnType<typeof findRedis>;
const source = () => (found ??= findRedis());

/** The program itself, for what a container cannot stand in for. */
export function redisProgram(): string {
  const program = installedRedis() ?? unpackedRedis();
  if (!program) throw new Error("This needs redis-server or valkey-server on PATH");
  return program;
}

/** The flags that give `run` or `up` a Redis: a private one where there is a program, else that of `fallback`. */
export async function privateRedisFlags(fallback: () => Promise<TestRedis>): Promise<string[]> {
  const redis = source();
  return redis && "program" in redis ? ["--redis-server", redis.program] : ["--redis", (await fallback()).url];
}

async function inProcess(program: string, port: number, args: string[]): Promise<Server> {
  const folder = mkdtempSync(join(tmpdir(), "slackq-test-"));
  const start = () => spawnRedisServer(program, ["--bind", "127.0.0.1", "--port", `${port}`, "--dir", folder, ...args]);
  let server: Awaited<ReturnType<typeof start>> | undefined = await start();
  const kill = async () => {
    if (server) process.kill(server.pid, "SIGKILL");
    await server?.exited;
    server = undefined;
  };
  return {
    kill,
    restart: async () => (server = await start()),
    stop: () => kill().then(() => rmSync(folder, { recursive: true, force: true })),
  };
}

async function inContainer(image: string, port: number, args: string[]): Promise<Server> {
  const { LoopbackRedis } = await import("../../scripts/redis-container.mjs");
  const container = await new LoopbackRedis(image, port).withCommand(["redis-server", ...args]).start();
  return {
    // From outside, so that it needs no password. It fails only if the container is down already.
    kill: () => promisify(execFile)("docker", ["kill", container.getId()]).catch(() => {}),
    restart: () => container.restart(),
    stop: () => container.stop(),
  };
}

/** A real server of the caller's own, on a free loopback port. */
export const startRedis = async (...args: string[]) => startRedisOn(await freePort(), ...args);

export async function startRedisOn(port: number, ...args: string[]): Promise<TestRedis> {
  const redis = source();
  if (!redis) throw new Error("No Redis can be had: install redis-server, or start Docker");
  const given = args.includes("--requirepass") ? args[args.indexOf("--requirepass") + 1] : undefined;
  // Other containers can reach a container's port, wherever it is published.
  const random = given === undefined && "image" in redis ? randomBytes(16).toString("hex") : undefined;
  const all = ["--save", "", ...args, ...(random ? ["--requirepass", random] : [])];
  const server = await ("program" in redis ? inProcess(redis.program, port, all) : inContainer(redis.image, port, all));
  const password = given ?? random;
  const admin = new Redis({ host: "127.0.0.1", port, password, maxRetriesPerRequest: null, retryStrategy: () => 50 });
  admin.on("error", () => {});
  return {
    ...server,
    url: `redis://${random ? `:${random}@` : ""}127.0.0.1:${port}`,
    port,
    admin,
    stop: () => (admin.disconnect(), server.stop()),
  };
}

export async function infoNumber(redis: TestRedis, field: string): Promise<number> {
  return Number(new RegExp(`^${field}:(.*)$`, "m").exec(await redis.admin.info())![1]);
}

/** What belongs to the queue as a whole, and stays when every batch has gone. */
const QUEUE_KEYS = /^\{[^}]*\}:(state|workers|(chunks|webhooks):(meta|id|pc|events|marker|stalled|stalled-check))$/;

export async function batchKeys(redis: TestRedis): Promise<string[]> {
  return (await redis.admin.keys("*")).filter((key) => !QUEUE_KEYS.test(key)).sort();
}
