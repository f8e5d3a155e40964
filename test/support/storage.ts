import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect } from "vitest";
import { slackq, useClient, useFolder, useRedis, useWorker } from "./fixtures.js";
import type { TestRedis } from "./redis.js";

/** A Redis, and a folder that is everyone's --storage. */
export async function useStoredQueue(given?: TestRedis) {
  const redis = given ?? (await useRedis());
  const root = useFolder();
  const env = { SLACKQ_STORAGE: root, REDIS_URL: redis.url };
  return {
    redis,
    root,
    env,
    out: join(root, "out"),
    client: useClient(redis, { storage: root }),
    run: (...args: string[]) => slackq(args, "", env),
    worker: (flags: string[] = [], more = {}) => useWorker(redis, flags, { ...env, ...more }),
    put: (name: string, content: string | Uint8Array) => {
      mkdirSync(dirname(join(root, name)), { recursive: true });
      writeFileSync(join(root, name), content);
      return join(root, name);
    },
    /** slackq's own files. */
    own: () => filesBelow(root).filter((path) => path.includes(".slackq-")),
  };
}

export function filesBelow(folder: string): string[] {
  try {
    const entries = readdirSync(folder, { recursive: true, withFileTypes: true });
    return entries.filter((entry) => entry.isFile()).map((entry) => join(entry.parentPath, entry.name));
  } catch (error) {
    // A folder was removed while it was being listed.
    if ((error as NodeJS.ErrnoException).path !== folder) return filesBelow(folder);
    throw error;
  }
}

/** Holds the manifest against what the destination has, and gives both with the parts' bytes, in order. */
export function expectWhole(files: Map<string, Buffer>) {
  const manifest = JSON.parse(files.get("_manifest.json")!.toString());
  const names: string[] = manifest.parts.map(({ name }: { name: string }) => name);
  expect([...files.keys()].sort()).toEqual(["_manifest.json", ...names]);
  let next = 0;
  for (const [at, { name, firstIndex, count, size }] of manifest.parts.entries()) {
    expect([name, firstIndex, size]).toEqual([
      `part-${`${at}`.padStart(5, "0")}.${manifest.format}`,
      next,
      files.get(name)!.length,
    ]);
    next += count;
  }
  expect(manifest.status).toMatchObject({ state: "done", total: next });
  const parts = names.map((name) => files.get(name)!);
  return { manifest, parts, joined: Buffer.concat(parts).toString() };
}

export const expectWholeFolder = (folder: string) =>
  expectWhole(new Map(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))])));

/** Megabytes of text would make a failure's diff unreadable. */
export function expectSameLines(actual: string, expected: string) {
  const [ours, theirs] = [actual.split("\n"), expected.split("\n")];
  const at = theirs.findIndex((line, index) => line !== ours[index]);
  expect({ lines: ours.length, differing: ours[at] }).toEqual({ lines: theirs.length, differing: theirs[at] });
}
