// Holds the solver, and then the queue, against the known optima of public assignment problems:
// npm run check:public [-- FOLDER]
import assert from "node:assert/strict";
import { packageFile } from "../../src/shared/package-file.js";
import { solve } from "../../src/solver/solve.js";
import { verify } from "../../src/solver/verify/verify.js";
import { Command } from "../support/command.js";
import { jsonLines, parseLines } from "../support/instances.js";
import { startRedis } from "../support/redis.js";
import { missingFiles, publicProblems } from "./problems.js";

const folder = process.argv[2] ?? packageFile("../shared/public");
const missing = missingFiles(folder);
if (missing.length > 0) {
  console.error(`Nothing was checked: ${folder} lacks ${missing.join(", ")}. Name the folder that holds them.`);
  process.exit(1);
}
const problems = publicProblems(folder);

function report(index: number, way: string, cost: number | undefined, isValid = true): void {
  const { instance, expectedCost } = problems[index];
  const isRight = isValid && Math.abs((cost ?? NaN) / expectedCost - 1) < 1e-12;
  console.log(`${isRight ? "ok   " : "WRONG"} ${instance.id} ${way}: ${cost}; the optimum is ${expectedCost}`);
  if (!isRight) process.exitCode = 1;
}

for (const [index, { instance }] of problems.entries()) {
  const result = solve(instance);
  report(index, "by solve", result.status === "solved" ? result.cost : undefined, verify(instance, result).valid);
}

const redis = await startRedis();
const workers = [1, 2].map(() => new Command(["worker", "--threads", "1", "--redis", redis.url]));
try {
  await Promise.all(workers.map((worker) => worker.says(/Worker started/)));
  const submit = new Command(["submit", "-", "--wait", "--redis", redis.url]);
  submit.child.stdin.end(jsonLines(problems.map(({ instance }) => instance)));
  const results = parseLines((await submit.ended).stdout);
  assert.equal(results.length, problems.length, submit.stderr);
  for (const [index, { cost }] of results.entries()) report(index, "through the queue", cost);
} finally {
  await Promise.all([...workers, redis].map((part) => part.stop()));
}
