// Finds a Redis for `npm start`, the tests and the benchmark, on a machine that may have none installed.
import { spawnSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { root } from "./project.mjs";

export const REDIS_IMAGE = "redis:7.4.12-alpine";

const cache = join(root, ".cache");
const unpacked = join(cache, "redis");

/** redis-tools holds the server under another name; the rest are the libraries that a slim system lacks. */
const PACKAGES = ["redis-tools", "libjemalloc2", "liblzf1", "libatomic1"];

const LAUNCHER = `#!/bin/sh
here=$(dirname "$0")
for folder in "$here"/usr/lib/*-linux-gnu*; do LD_LIBRARY_PATH="$folder\${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"; done
export LD_LIBRARY_PATH
exec "$here/usr/bin/redis-server" "$@"
`;

/** @type {(command: string, args: string[], options?: import("node:child_process").SpawnSyncOptions) => boolean} */
const succeeds = (command, args, options) =>
  spawnSync(command, args, { stdio: "ignore", timeout: 180_000, ...options }).status === 0;

/** @returns {string | undefined} */
export function installedRedis() {
  const named = process.env.SLACKQ_REDIS_SERVER;
  return [...(named ? [named] : []), "redis-server", "valkey-server"].find((name) => succeeds(name, ["--version"]));
}

export function dockerAnswers() {
  return succeeds("docker", ["info"], { timeout: 10_000 });
}

/**
 * Needs no root: where apt has no lists, or stale ones, it fetches lists of its own.
 * @param {string} folder
 */
function download(folder) {
  if (succeeds("apt-get", ["download", ...PACKAGES], { cwd: folder })) return true;
  mkdirSync(join(folder, "lists/partial"), { recursive: true });
  const own = ["-o", `Dir::State::lists=${join(folder, "lists")}`, "-o", `Dir::Cache=${folder}`];
  succeeds("apt-get", [...own, "update"]);
  return succeeds("apt-get", [...own, "download", ...PACKAGES], { cwd: folder });
}

/**
 * On Debian or Ubuntu, unpacks the distribution's packages into .cache/redis.
 * @returns {string | undefined}
 */
export function unpackedRedis() {
  const launcher = join(unpacked, "redis-server");
  if (existsSync(launcher) && succeeds(launcher, ["--version"])) return launcher;
  if (!succeeds("dpkg", ["--version"])) return undefined;

  console.error("No redis-server is installed. Unpacking the distribution's into .cache/redis…");
  mkdirSync(cache, { recursive: true });
  const scratch = mkdtempSync(join(cache, "download-"));
  try {
    const tree = join(scratch, "tree");
    if (!download(scratch)) return undefined;
    const archives = readdirSync(scratch).filter((name) => name.endsWith(".deb"));
    if (!archives.every((name) => succeeds("dpkg", ["-x", join(scratch, name), tree]))) return undefined;
    symlinkSync("redis-check-rdb", join(tree, "usr/bin/redis-server"));
    writeFileSync(join(tree, "redis-server"), LAUNCHER, { mode: 0o755 });
    rmSync(unpacked, { recursive: true, force: true });
    renameSync(tree, unpacked);
    return succeeds(launcher, ["--version"]) ? launcher : undefined;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/**
 * The first of: an installed server, a container, the distribution's packages.
 * @returns {{ program: string } | { image: string } | undefined}
 */
export function findRedis() {
  const installed = installedRedis();
  if (installed) return { program: installed };
  if (dockerAnswers()) return { image: REDIS_IMAGE };
  const program = unpackedRedis();
  return program ? { program } : undefined;
}
