import { expect, test } from "vitest";
import { packageFile } from "../../src/shared/package-file.js";
import { FAMILIES, generateInstances } from "../../src/solver/generate.js";
import { SLACKQ } from "../support/command.js";
import { useFile, usePoison, useRedis } from "../support/fixtures.js";
import { jsonLines, parseLines, poisoned, solved } from "../support/instances.js";
import { FETCHING, imageNode, run, tightBatch } from "./support.js";

test(
  "on the image's Node, a batch through the queue gets this Node's results, to the last digit",
  FETCHING,
  async () => {
    const [node, { url }] = await Promise.all([imageNode(), useRedis()]);
    const batch = tightBatch();
    const expected = solved(batch);
    expect(new Set(expected.map(({ status }) => status))).toEqual(new Set(["solved"]));
    expect(await run(node, [SLACKQ, "run", useFile(batch), "--redis", url])).toBe(jsonLines(expected));

    // A crash sends its chunk to a child process. The first instance is a search, whose outline the main thread reads too.
    const crashing = [SLACKQ, "solve", useFile(poisoned(batch.slice(0, 60), { 1: "exit" })), "--threads", "1"];
    const output = await run(node, crashing, usePoison().env).catch(({ stdout }) => stdout);
    expect(parseLines(output)).toEqual([
      expected[0],
      expect.objectContaining({ status: "failed" }),
      ...expected.slice(2, 60),
    ]);
  },
);

test("on the image's Node, a seed gives the same bytes", FETCHING, async () => {
  for (const family of FAMILIES) {
    const flags = ["--count", "20", "--jobs", "30", "--seed", "7", "--family", family];
    const expected = jsonLines([...generateInstances({ count: 20, jobs: 30, seed: 7, family })]);
    expect(await run(await imageNode(), [SLACKQ, "generate", ...flags])).toBe(expected);
  }
});

test("on the image's Node, the library needs the manual's flag for the same digits", FETCHING, async () => {
  const batch = tightBatch();
  const program = `
    import { readFileSync } from "node:fs";
    import { solve } from ${JSON.stringify(packageFile("dist/index.js"))};
    for (const instance of JSON.parse(readFileSync(process.argv[2], "utf8"))) console.log(solve(instance).minBound);`;
  const args = [useFile(program, "main.mjs"), useFile([batch])];
  const expected = jsonLines(batch.map(({ bound }) => bound));
  expect(await run(await imageNode(), ["--no-use-std-math-pow", ...args])).toBe(expected);
  expect(await run(await imageNode(), args)).not.toBe(expected);
});
