import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { solve, verify } from "../../src/index.js";
import { slackq, useFile, useFolder } from "../support/fixtures.js";
import { instances, parseLines } from "../support/instances.js";

const [instance] = instances(1);

test.for([0, 123_456.789])("a result has its bound of %d, which verify checks if it is there", (bound) => {
  const given = { ...instance, bound };
  const result = solve(given);
  expect(result).toMatchObject({ status: bound ? "solved" : "infeasible", bound });
  expect([result, { ...result, bound: undefined }].map((claim) => verify(given, claim).valid)).toEqual([true, true]);
  expect(verify(given, { ...result, bound: bound + 1 }).violations).toMatchObject([{ path: "bound" }]);
});

test("in a table the bound is the last column, unless it is varied, and verify tells the two apart", async () => {
  const input = useFile([123_456.789, 0, "Infinity", -1].map((bound) => ({ ...instance, id: `at ${bound}`, bound })));
  const output = join(useFolder(), "results.csv");
  await slackq(["solve", input, "--jobs", "-o", output]);
  const text = readFileSync(output, "utf8");
  expect([...new Set(parse(text).map((row) => row.at(-1)))]).toEqual(["bound", "123456.789", "0", ""]);
  expect((await slackq(["verify", input, output])).status).toBe(0);

  writeFileSync(output, text.replaceAll(",123456.789\n", ",200000\n"));
  const verdicts = parseLines((await slackq(["verify", input, output])).stdout);
  expect(verdicts.map(({ violations }) => violations)).toMatchObject([[{ path: "bound" }], [], [], []]);

  const [titles] = parse((await slackq(["solve", input, "--vary", "bound=1,2", "--format", "csv"])).stdout);
  expect([titles.indexOf("bound"), titles.lastIndexOf("bound")]).toEqual([2, 2]);
});
