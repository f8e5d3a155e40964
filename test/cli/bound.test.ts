import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { solve, type SolvedResult, verify } from "../../src/index.js";
import { slackq, useFile, useFolder } from "../support/fixtures.js";
import { instances, parseLines } from "../support/instances.js";

const [instance] = instances(1);
const OTHER_BOUND = expect.stringContaining("Checked with the instance's bound");

test.for([0, 123_456.789])("a result has its bound of %d, and verify remarks on another", (bound) => {
  const given = { ...instance, bound };
  const result = solve(given);
  expect(result).toMatchObject({ status: bound ? "solved" : "infeasible", bound });
  expect([result, { ...result, bound: undefined }].map((claim) => verify(given, claim).valid)).toEqual([true, true]);
  expect(verify(given, { ...result, bound: bound + 1 }).notes).toContainEqual(OTHER_BOUND);
});

test("a schedule is judged by the instance's bound, as it was before results had one", () => {
  const result = solve({ ...instance, bound: 1e9 }) as SolvedResult;
  const under = (share: number) => verify({ ...instance, bound: share * result.agents.B.cost }, result);
  expect([under(1.5), under(0.5)]).toMatchObject([{ valid: true, notes: [OTHER_BOUND] }, { valid: false }]);
});

test("a sweep of the bound in the first release's columns is still read as one", async () => {
  const input = useFile([instance]);
  const csv = (await slackq(["solve", input, "--vary", "bound=1e8,1e9", "--jobs", "--format", "csv"])).stdout;
  const rows = parse(csv);
  const output = join(useFolder(), "results.csv");
  writeFileSync(output, rows.map((row) => `${row.slice(0, rows[0].indexOf("meta") + 1).join(",")}\n`).join(""));
  expect(parseLines((await slackq(["verify", input, output])).stdout)).toMatchObject([
    { valid: true, varied: { bound: 1e8 } },
    { valid: true, varied: { bound: 1e9 } },
  ]);
});

test("in a table the bound keeps its place, unless it is varied, and verify tells the two apart", async () => {
  const input = useFile([123_456.789, 0, "Infinity", -1].map((bound) => ({ ...instance, id: `at ${bound}`, bound })));
  const output = join(useFolder(), "results.csv");
  await slackq(["solve", input, "--jobs", "-o", output]);
  const text = readFileSync(output, "utf8");
  expect([...new Set(parse(text).map((row) => row[28]))]).toEqual(["bound", "123456.789", "0", ""]);
  expect((await slackq(["verify", input, output])).status).toBe(0);

  writeFileSync(output, text.replaceAll(",123456.789,", ",200000,"));
  const verdicts = parseLines((await slackq(["verify", input, output])).stdout);
  expect(verdicts.map(({ notes }) => notes.join().includes("gives 200000"))).toEqual([true, false, false, false]);

  const [titles] = parse((await slackq(["solve", input, "--vary", "bound=1,2", "--format", "csv"])).stdout);
  expect([titles.indexOf("bound"), titles.lastIndexOf("bound")]).toEqual([2, 2]);
});
