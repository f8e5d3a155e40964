import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { DuckDBInstance } from "@duckdb/node-api";
import { parse } from "csv-parse/sync";
import { afterAll, beforeAll, expect, test } from "vitest";
import { succeed } from "../support/files.js";
import { slackq, useFile, useRedis, useWorker } from "../support/fixtures.js";
import { parseLines } from "../support/instances.js";

const folder = mkdtempSync(join(tmpdir(), "slackq-compare-"));
afterAll(() => rmSync(folder, { recursive: true }));
const [input, exact, published] = ["in", "exact", "published"].map((name) => join(folder, `${name}.jsonl`));
const VARY = ["--vary", "agents.A.budget=50,80"];
const BY = ["--by", "jobs,agents.A.budget"];

beforeAll(async () => {
  await succeed(["generate", "--count", "30", "--jobs", "3,10", "-o", input]);
  await succeed(["solve", input, ...VARY, "--timing", "-o", exact]);
  await succeed(["solve", input, ...VARY, "--timing", "--method", "published", "-o", published]);
});

const withoutTimes = (key: string, value: unknown) => (/seconds/i.test(key) ? undefined : value);
const summaryOf = async (...args: string[]) =>
  JSON.stringify(parseLines((await succeed(["compare", ...args, ...BY])).stdout), withoutTimes);

test("every figure is the one that DuckDB computes", async () => {
  const { stdout } = await succeed(["compare", published, exact, ...BY, "--format", "csv"]);
  const connection = await (await DuckDBInstance.create()).connect();
  const rows = await connection.runAndReadAll(`
    with pairs as (
      select l.index, l.id, l.meta.jobs as jobs, l.varied."agents.A.budget" as budget, l.cost as a, r.cost as b, b / a as ratio,
        if(ratio is null, null, l.solveSeconds) as ta, if(ratio is null, null, r.solveSeconds) as tb
      from read_json('${published}') l join read_json('${exact}') r using (index))
    select count(*) as instances, count(ratio) as bothSolved, count(a) - count(ratio) as onlyLeftSolved,
      count(b) - count(ratio) as onlyRightSolved, count_if(a is null and b is null) as neitherSolved,
      count_if(ratio > 1 + 1e-9) as leftCheaper, count_if(ratio < 1 - 1e-9) as rightCheaper,
      avg(ratio) as meanRatio, median(ratio) as medianRatio, min(ratio) as bestRatio, max(ratio) as worstRatio,
      avg(ta) as meanSecondsLeft, avg(tb) as meanSecondsRight, median(ta) as medianSecondsLeft, median(tb) as medianSecondsRight,
      arg_max(index, abs(ln(ratio))) as mostDifferentIndex, coalesce(jobs, 0) as jobs, coalesce(budget, 0) as "agents.A.budget"
    from pairs group by grouping sets ((pairs.jobs, budget), ()) order by pairs.jobs nulls last, budget`);
  connection.closeSync();
  const expected = rows
    .getRowObjects()
    .map((row) => Object.entries(row).map(([name, value]) => [name, expect.closeTo(Number(value), 12)]));
  const found = parse<Record<string, string>>(stdout, { columns: true });
  expect(found.map(({ scope }) => scope)).toEqual(["group", "group", "group", "group", "all"]);
  expect(found.map((row, at) => expected[at].map(([name]) => [name, Number(row[name])]))).toEqual(expected);
  expect(Number(found[4].onlyRightSolved)).toBeGreaterThan(0);
});

test.each([
  ["r.csv", []],
  ["r.csv", ["--jobs", "--locale", "de"]],
  ["r.xlsx", []],
  ["r.parquet", []],
  ["r.jsonl", ["--summary"]],
])("%s %j compares as JSON Lines does", async (name, flags) => {
  const path = join(folder, name);
  await succeed(["solve", input, ...VARY, ...flags, "-o", path]);
  expect(await summaryOf(path, published)).toBe(await summaryOf(exact, published));
});

test("so do a folder of parts and a gzipped file in reverse", async () => {
  const lines = readFileSync(exact, "utf8").split(/(?<=\n)/);
  const [parts, packed] = [join(folder, "parts"), join(folder, "reversed.jsonl.gz")];
  mkdirSync(parts);
  const files = { "part-0.jsonl": lines.slice(0, 50), "part-1.jsonl": lines.slice(50), "_manifest.json": ["{}"] };
  for (const [name, own] of Object.entries(files)) writeFileSync(join(parts, name), own.join(""));
  writeFileSync(packed, gzipSync(lines.toReversed().join("")));
  const expected = await summaryOf(published, exact);
  expect([await summaryOf(published, parts), await summaryOf(published, packed)]).toEqual([expected, expected]);
});

test("batches compare as their files do, once they have ended", async () => {
  const redis = await useRedis();
  const at = ["--redis", redis.url];
  await succeed(["submit", input, ...VARY, "--id", "one", ...at]);
  await succeed(["submit", input, ...VARY, "--method", "published", "--id", "two.csv", ...at]);
  const refusalOf = async (...runs: string[]) => {
    const { status, stderr } = await slackq(["compare", ...runs, ...at]);
    return `${status} ${stderr}`;
  };
  expect(await refusalOf("one", exact)).toMatch(/^2 .*"one" is still queued\. Add --follow/);
  expect(await refusalOf(exact, "three")).toMatch(/^2 .*There is no file "three", so it was taken for a batch/);
  expect(await refusalOf(exact, "two.csv")).toMatch(/^2 .*no such file/);
  expect(await refusalOf(exact, "s3://bucket/out")).toMatch(/^2 .*in S3\. Give its batch's id/);
  const [followed] = await Promise.all([summaryOf("one", "batch:two.csv", "--follow", ...at), useWorker(redis)]);
  expect([followed, await summaryOf("one", published, ...at)]).toEqual(
    Array(2).fill(await summaryOf(exact, published)),
  );
});

test("--instances gives a row for each, and trouble sets the exit status", async () => {
  const left = useFile([
    { index: 0, id: "=a", cost: 2 },
    { index: 1, cost: 0 },
    { index: 2, cost: 1 },
    { index: 3, cost: 1 },
  ]);
  const right = '{"index":0,"cost":3}\n{"index":1,"cost":3}\n{"index":3,"status":"failed"}\n';
  const { status, stdout, stderr } = await slackq(["compare", left, "-", "--instances", "--format", "csv"], right);
  expect(stdout.split("\n")).toEqual([
    "index,id,statusLeft,statusRight,costLeft,costRight,ratio,secondsLeft,secondsRight,varied",
    "0,'=a,solved,solved,2,3,1.5,,,",
    "1,,solved,solved,0,3,,,,",
    "3,,solved,failed,1,,,,,",
    "2,,solved,missing,1,,,,,",
    "",
  ]);
  expect(stderr).toMatch(/no result for 1 instance.*\n.*1 invalid, failed or cancelled result/);
  expect(status).toBe(1);
});

test("a file that is cut short is refused, and nothing is printed", async () => {
  expect(await slackq(["compare", exact, "-"], readFileSync(published, "utf8").slice(0, -9))).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringContaining("line 120"),
  });
});
