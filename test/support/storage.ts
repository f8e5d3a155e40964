import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect } from "vitest";
import { filesBelow } from "./destination.js";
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

/** Megabytes of text would make a failure's diff unreadable. */
export function expectSameLines(actual: string, expected: string) {
  const [ours, theirs] = [actual.split("\n"), expected.split("\n")];
  const at = theirs.findIndex((line, index) => line !== ours[index]);
  expect({ lines: ours.length, differing: ours[at] }).toEqual({ lines: theirs.length, differing: theirs[at] });
}
