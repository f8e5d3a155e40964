import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { post } from "../server/support.js";
import { metric, withApiUrl } from "../support/command.js";
import { eventually, expectSolved, start, useClient, useFolder } from "../support/fixtures.js";
import { instances, jsonLines } from "../support/instances.js";
import { redisProgram } from "../support/redis.js";

test.each(["SIGTERM", "SIGKILL"] as const)(
  "up keeps its batches on disk through %s, and its folder to itself",
  async (signal) => {
    const folder = useFolder();
    const args = ["up", "--port", "0", "--threads", "1", "--data-dir", folder, "--redis-server", redisProgram()];
    const batch = instances(600);
    const rivals = [start(args), start(args)];
    expect(await Promise.race(rivals.map(({ ended }) => ended))).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("Another slackq up"),
    });
    const first = await Promise.any(rivals.map(withApiUrl));
    await post(`${first.url}/v1/batches?id=kept`, jsonLines(batch));
    await eventually(() => metric(first.url, "slackq_instances_total")).toBe(600);

    const url = readFileSync(join(folder, "redis-url"), "utf8").trim();
    const client = useClient({ url });
    await first.stop(signal);
    await eventually(() => client.status("kept").catch((error) => error.code)).toBe("redis_unreachable");
    await withApiUrl(start(args, { REDIS_URL: url }));
    await eventually(() => client.status("kept")).toMatchObject({ total: 600 });
    await expectSolved(client, "kept", batch);
  },
);
