import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { afterAll, expect, test } from "vitest";
import { parseResult, splitResults } from "../../src/formats/read/results.js";
import { openInput } from "../../src/formats/read/inputs.js";
import { solveIsolated } from "../../src/pool/isolated.js";
import { unpackResults } from "../../src/shared/codec/result-blocks.js";
import { dataOf } from "../report/support.js";
import { Command } from "../support/command.js";
import { instances, jsonLines, parseLines } from "../support/instances.js";

const folder = mkdtempSync(join(tmpdir(), "slackq-timing-"));
afterAll(() => rmSync(folder, { recursive: true }));
const slackq = (...args: string[]) => new Command(args).ended;

const [first, second] = instances(2);
const input = join(folder, "instances.jsonl");
// By the fast reader, infeasible, by the careful reader, invalid and unreadable.
const batch = [
  { ...first, bound: 1e9 },
  { ...second, bound: 0 },
  { ...first, id: "c", bound: 1e9, interleave: true },
  { kappa: 0 },
];
writeFileSync(input, `${jsonLines(batch)}{"id": nonsense}\n`);

test("each result gets its time, and is otherwise the same", async () => {
  const vary = ["--vary", "kappa=1,2"];
  const [plain, timed] = [await slackq("solve", input, ...vary), await slackq("solve", input, ...vary, "--timing")];
  const times = parseLines(timed.stdout).map(({ solveSeconds }) => Math.sign(solveSeconds));
  expect(times).toEqual([1, 1, 1, 1, 1, 1, 1, 1, 0, 0]);
  expect(timed.stdout.replaceAll(/"solveSeconds":[^,]*,/g, "")).toBe(plain.stdout);
});

test.each([[[]], [["--jobs"]]])("CSV %j gains a column, in the place that it has always had", async (flags) => {
  const rowsOf = async (...more: string[]): Promise<string[][]> =>
    parse((await slackq("solve", input, "--format", "csv", ...flags, ...more)).stdout);
  const timed = await rowsOf("--timing");
  const place = flags.length > 0 ? 29 : 27;
  expect(timed.map((row) => row.toSpliced(place, 1))).toEqual(await rowsOf());
  expect(timed[0][place]).toBe("solveSeconds");
  expect(Number(timed[1][place])).toBeGreaterThan(0);
});

test.each(["jsonl", "parquet", "xlsx"])("the times are in %s, and verify accepts them", async (format) => {
  const path = join(folder, `results.${format}`);
  await slackq("solve", input, "--timing", "-o", path);
  const times = [];
  for await (const read of splitResults(openInput(path), path, { tables: true })) {
    times.push(Math.sign((parseResult(read) as any).value.solveSeconds));
  }
  expect(times).toEqual([1, 1, 1, 1, 0]);
  const verdicts = parseLines((await slackq("verify", input, path)).stdout);
  expect(verdicts.map(({ valid }) => valid)).toEqual([true, true, true, true, true]);
});

test("people see the times in a table and a report", async () => {
  expect((await slackq("solve", input, "--timing", "--format", "table")).stdout).toMatch(/ seconds\n/);
  const [results, report] = [join(folder, "timed.jsonl"), join(folder, "report.html")];
  await slackq("solve", input, "--timing", "-o", results);
  await slackq("report", results, "-o", report);
  const timesIn = (rows: any[]) => rows.map(({ solveSeconds }) => solveSeconds);
  expect(timesIn(dataOf(readFileSync(report, "utf8")).rows)).toEqual(
    timesIn(parseLines(readFileSync(results, "utf8"))),
  );
});

test("an instance in a process of its own is timed too", async () => {
  const settings = { threads: 1, solverMemoryMb: 512, timeLimitSeconds: 100, timing: true };
  const { packed } = await solveIsolated([{ text: Buffer.from(JSON.stringify(first)) }], settings);
  expect([...unpackResults({ first: 0, packed })][0].solveSeconds).toBeGreaterThan(0);
});
