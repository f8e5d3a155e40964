import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { accessSync, constants } from "node:fs";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { messageOf, SlackqError } from "../../model/errors.js";
import { settlesWithin } from "../waiting.js";

/** Starts the server under the shell's own process id, and ends it when our end of its input closes, however we die. */
const TETHERED = 'exec 3<&0; (read _ <&3; kill $$) >/dev/null 2>&1 & exec "$0" "$@" </dev/null 3<&-';

const IS_WINDOWS = process.platform === "win32";

const STOP_MS = 10_000;

export interface ServerProcess {
  pid: number;
  exited: Promise<unknown>;
  stop(): Promise<void>;
}

export interface PrivateRedis extends ServerProcess {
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
    : spawn("/bin/sh", ["-c", TETHERED, program, ...args], { detached: true });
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

export const privateUrl = (port: number): string => `redis://:${randomBytes(18).toString("hex")}@127.0.0.1:${port}`;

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
    return {
      ...server,
      died: died.signal,
      url,
      stop: () => server.stop().then(cleanUp),
    };
  } catch (error) {
    await cleanUp();
    throw error;
  }
}
