// Sends the public problems through submit and two workers, if they are there.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { packageFile } from "../../src/shared/package-file.js";
import { Command } from "../support/command.js";
import { jsonLines, parseLines } from "../support/instances.js";
import { startRedis } from "../support/redis.js";
import { publicProblems } from "./problems.js";

const folder = process.argv[2] ?? packageFile("../shared/public");

if (existsSync(folder)) {
  const problems = publicProblems(folder);
  const redis = await startRedis();
  const workers = [1, 2].map(() => new Command(["worker", "--threads", "1", "--redis", redis.url]));
  try {
    await Promise.all(workers.map((worker) => worker.says(/Worker started/)));
    const submit = new Command(["submit", "-", "--wait", "--redis", redis.url]);
    submit.child.stdin.end(jsonLines(problems.map(({ instance }) => instance)));
    const results = parseLines((await submit.ended).stdout);
    assert.equal(results.length, problems.length, submit.stderr);
    for (const [index, { id, cost }] of results.entries()) {
      const { expectedCost } = problems[index];
      assert.ok(Math.abs(cost / expectedCost - 1) < 1e-12, `${id} costs ${cost}, and its optimum is ${expectedCost}`);
      console.log(`ok    ${id}: ${cost} through the queue`);
    }
  } finally {
    await Promise.all([...workers, redis].map((part) => part.stop()));
  }
}
