import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { LoopbackRedis } from "../../scripts/redis-container.mjs";
import { REDIS_IMAGE } from "../../scripts/redis.mjs";
import { slackq, useFile, useFolder } from "../support/fixtures.js";
import { instances } from "../support/instances.js";

test("NODE_OPTIONS does not override --solver-memory-mb", async () => {
  const log = join(useFolder(), "limits");
  const spy = `if (!require("node:worker_threads").isMainThread)
    require("node:fs").writeFileSync(${JSON.stringify(log)}, "" + require("node:v8").getHeapStatistics().heap_size_limit);`;
  const NODE_OPTIONS = `--max-old-space-size=3000 --require ${JSON.stringify(useFile(spy, "spy.cjs"))}`;
  await slackq(["solve", useFile(instances(1000)), "--threads", "1", "--solver-memory-mb", "500"], "", {
    NODE_OPTIONS,
  });
  // V8 adds its young generation, of up to 192 MB.
  const megabytes = Number(readFileSync(log, "utf8")) / 2 ** 20;
  expect(megabytes).toBeGreaterThanOrEqual(500);
  expect(megabytes).toBeLessThan(700);
});

test("Docker is asked to publish a Redis container on loopback only", () => {
  expect((new LoopbackRedis(REDIS_IMAGE, 1234) as any).hostConfig.PortBindings).toEqual({
    "6379/tcp": [{ HostIp: "127.0.0.1", HostPort: "1234" }],
  });
});
