import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { post } from "../http/support.js";
import { metric, withApiUrl } from "../support/command.js";
import { eventually, expectSolved, slackq, start, useClient, useFolder } from "../support/fixtures.js";
import { instances, jsonLines } from "../support/instances.js";
import { redisProgram } from "../support/redis.js";

test.each(["SIGTERM", "SIGKILL"] as const)(
  "up keeps its batches on disk through %s, and its folder to itself",
  async (signal) => {
    const folder = useFolder();
    const args = ["up", "--port", "0", "--threads", "1", "--data-dir", folder, "--redis-server", redisProgram()];
    const clientOfFolder = () => useClient({ url: readFileSync(join(folder, "redis-url"), "utf8") });
    const batch = instances(600);
    const first = await withApiUrl(start(args));
    await post(`${first.url}/v1/batches?id=kept`, jsonLines(batch));
    await eventually(() => metric(first.url, "slackq_instances_total")).toBe(600);
    expect(await slackq(args)).toMatchObject({ status: 2, stderr: expect.stringContaining("Another slackq up") });

    const before = clientOfFolder();
    await first.stop(signal);
    await eventually(() => before.status("kept").catch((error) => error.code)).toBe("redis_unreachable");
    await withApiUrl(start(args));
    await expectSolved(clientOfFolder(), "kept", batch);
  },
);
