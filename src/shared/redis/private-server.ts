// A Redis of slackq's own: a throwaway one for `run`, and for `up` one that keeps its data.
import { spawn } from "node:child_process";
import { randomBytes, randomInt, randomUUID } from "node:crypto";
import { once } from "node:events";
import { accessSync, constants } from "node:fs";
import { link, mkdir, mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { messageOf, SlackqError } from "../../model/errors.js";
import type { Settings } from "../settings.js";
import { settlesWithin } from "../waiting.js";

/** Starts the server under the shell's own process id, and ends it when our end of its input closes, however we die. */
const DIES_WITH_PARENT = 'exec 3<&0; (read _ <&3; kill $$) >/dev/null 2>&1 & exec "$0" "$@" </dev/null 3<&-';

const IS_WINDOWS = process.platform === "win32";

const STOP_MS = 10_000;

interface ServerProcess {
  pid: number;
  exited: Promise<unknown>;
  stop(): Promise<void>;
}

interface PrivateRedis extends ServerProcess {
  url: string;
  /** Aborts when the server has ended. */
  died: AbortSignal;
}

export function findRedisServer(named: string | undefined): string | undefined {
  if (named) return named;
  const folders = (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  const names = ["redis-server", "valkey-server"].map((name) => (IS_WINDOWS ? `${name}.exe` : name));
  const candidates = names.flatMap((name) => folders.map((folder) => join(folder, name)));
  return candidates.find((path) => {
    try {
      accessSync(path, constants.X_OK);
      return true;
    } catch {
      return false;
    }
  });
}

/** Any free port, or the one wanted if that is free. */
export async function freePort(wanted = 0): Promise<number> {
  const server = createServer().listen(wanted, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

/** Resolves when the server takes connections. It is out of Ctrl-C's reach, so that workers can finish first. */
export async function spawnRedisServer(program: string, args: string[]): Promise<ServerProcess> {
  // Windows has no sh, and needs none: it ends a child that is not detached together with its parent.
  const child = IS_WINDOWS
    ? spawn(program, args, { windowsHide: true })
    : spawn("/bin/sh", ["-c", DIES_WITH_PARENT, program, ...args], { detached: true });
  const exited = new Promise((ended) => child.on("close", ended).on("error", ended));
  let log = "";
  await new Promise<void>((ready, failed) => {
    for (const output of [child.stdout, child.stderr]) {
      output.on("data", (text: Buffer) => {
        if (/ready to accept connections|Sentinel ID is/i.test((log = (log + text).slice(-4096)))) ready();
      });
    }
    void exited.then((ending) => {
      const cause = log.trim().split("\n").slice(-3).join(" ") || messageOf(ending);
      failed(new SlackqError("redis_unreachable", `${program} did not start: ${cause}`));
    });
  });
  return {
    pid: child.pid!,
    exited,
    async stop() {
      child.kill("SIGTERM");
      if (!(await settlesWithin(STOP_MS, exited))) child.kill("SIGKILL");
      await exited;
    },
  };
}

const privateUrl = (port: number): string => `redis://:${randomBytes(18).toString("hex")}@127.0.0.1:${port}`;

/** A Redis on a free loopback port with a random password. A `durable` one has a given URL and an append-only file. */
export async function startPrivateRedis(
  named: string | undefined,
  durable?: { dataDir: string; url: string },
): Promise<PrivateRedis> {
  const program = findRedisServer(named);
  if (!program) {
    throw new SlackqError(
      "redis_unreachable",
      "A private Redis needs redis-server or valkey-server on PATH. Install one, name a running Redis with --redis, " +
        "or use slackq solve, which needs none.",
    );
  }
  const scratch = await mkdtemp(join(tmpdir(), "slackq-"));
  const cleanUp = (): Promise<void> => rm(scratch, { recursive: true, force: true });
  try {
    const folder = resolve(durable?.dataDir ?? scratch);
    const url = durable?.url ?? privateUrl(await freePort());
    const { port, password } = new URL(url);
    // In a file, because arguments show in ps.
    const config = join(scratch, "redis.conf");
    await writeFile(config, `bind 127.0.0.1\nport ${port}\nrequirepass ${password}\nsave ""\n`, { mode: 0o600 });
    const server = await spawnRedisServer(program, [config, "--dir", folder, "--appendonly", durable ? "yes" : "no"]);
    const died = new AbortController();
    void server.exited.then(() => died.abort(new SlackqError("redis_unreachable", "The private Redis has died")));
    return { ...server, died: died.signal, url, stop: () => server.stop().then(cleanUp) };
  } catch (error) {
    await cleanUp();
    throw error;
  }
}

const urlFileIn = (dataDir: string): string => join(dataDir, "redis-url");

/** The URL of the folder's Redis, if it has ever had one. */
export function storedUrl(dataDir: string): Promise<string | undefined> {
  return readFile(urlFileIn(dataDir), "utf8").then(
    (text) => text.trim(),
    () => undefined,
  );
}

/** Below the range from which systems give ports to outgoing connections, so that it is still free at the next start. */
async function lastingPort(): Promise<number> {
  for (let attempt = 0; attempt < 20; attempt++) {
    const port = await freePort(randomInt(20_000, 32_000)).catch(() => undefined);
    if (port) return port;
  }
  return freePort();
}

/** A link appears whole or not at all, and only once, so two commands that start together agree on the URL. */
async function createUrlFile(dataDir: string): Promise<string> {
  await mkdir(dataDir, { recursive: true, mode: 0o700 });
  const draft = `${urlFileIn(dataDir)}.${randomUUID()}`;
  await writeFile(draft, `${privateUrl(await lastingPort())}\n`, { mode: 0o600 });
  try {
    await link(draft, urlFileIn(dataDir));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
  } finally {
    await rm(draft);
  }
  return new URL((await storedUrl(dataDir)) ?? "").href;
}

/**
 * A private Redis that keeps its data and its URL in the data folder. Two servers on one append-only file would lose
 * batches. The lasting port is the lock against that: Redis binds it before it touches the file.
 */
export async function startDurableRedis({ dataDir, redisServer }: Settings): Promise<PrivateRedis> {
  const url = await createUrlFile(dataDir).catch((error: unknown) => {
    throw new SlackqError("usage", `Cannot use ${urlFileIn(dataDir)} in --data-dir: ${messageOf(error)}`);
  });
  return startPrivateRedis(redisServer, { dataDir, url }).catch((error: unknown) => {
    if (!/Address (already )?in use/.test(messageOf(error))) throw error;
    throw new SlackqError(
      "usage",
      `Another slackq up seems to be using ${dataDir}: its Redis port ${new URL(url).port} is taken. Stop it, or choose ` +
        `another --data-dir. If none is running, delete ${urlFileIn(dataDir)} to get another port.`,
    );
  });
}
