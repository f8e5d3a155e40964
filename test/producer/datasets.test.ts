// Datasets as other tools have written them, read by the command, by the library and in place.
import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { readInstances, type Result, solve } from "../../src/index.js";
import { useDuckDb } from "../support/duckdb.js";
import { slackq, useFolder } from "../support/fixtures.js";
import { collect, instances, jsonLines, solved } from "../support/instances.js";
import { useStoredQueue } from "../support/storage.js";

const { query } = await useDuckDb();

const FIXTURES = "test/fixtures/datasets";
const CLEAN = `${FIXTURES}/hive-agent.clean.csv`;

const solvedFrom = async (...given: Parameters<typeof readInstances>): Promise<Result[]> =>
  (await collect(readInstances(...given))).map((instance, index) => ({ ...solve(instance), index }));

test("each dataset gives the results of its clean twin, here and in place", async () => {
  const { root, client, worker } = await useStoredQueue();
  cpSync(FIXTURES, root, { recursive: true });
  await worker();
  for (const name of ["temporary-folder", "hive-clock", "hive-agent", "empty-part", "parts-without-extension"]) {
    const path = join(root, name);
    const expected = await solvedFrom(`${path}.clean.csv`);
    expect(expected.map(({ status }) => status)).toEqual(["solved", "solved"]);
    expect(await solvedFrom(path)).toEqual(expected);
    expect(await collect(client.results((await client.submitInPlace(`${path}/*`)).id))).toEqual(expected);
  }
  const packed = await client.submitInPlace(join(root, "*.zst"));
  expect(await collect(client.results(packed.id))).toEqual(await solvedFrom(CLEAN));
  expect((await client.submitInPlace(join(root, "folder-skips-xz"))).notices).toEqual([
    expect.stringContaining("b.csv.xz"),
  ]);
  await expect(client.submitInPlace(join(root, "delta-log"))).rejects.toThrow("it is a Delta table");
});

test.each([
  "FORMAT parquet",
  "FORMAT parquet, WRITE_PARTITION_COLUMNS true, FILENAME_PATTERN 'plans_{uuid}'",
  "FORMAT csv, COMPRESSION zstd",
])("DuckDB's partitions with %s give each site's instances", async (options) => {
  const folder = join(useFolder(), "plans");
  const rows = `FROM '${CLEAN}', (VALUES ('a/b=ü'), (NULL)) sites(site)`;
  await query(`COPY (${rows}) TO '${folder}' (${options}, PARTITION_BY (agent, site, instance, kappa))`);
  const results = (await solvedFrom(folder)).map((result) => ({ ...result, index: 0 }));
  const clean = (await solvedFrom(CLEAN)).map((result) => ({ ...result, index: 0 }));
  const expected = ["a/b=ü", null].flatMap((site) => clean.map((result) => ({ ...result, meta: { site } })));
  expect(results).toHaveLength(4);
  expect(results).toEqual(expect.arrayContaining(expected));
});

test("a column that contradicts its folder's key gets a notice", async () => {
  const folder = useFolder();
  const noticesWith = async (site: string): Promise<string[]> => {
    const [titles, ...rows] = readFileSync(CLEAN, "utf8").trim().split(/\r?\n/);
    const file = join(folder, "site=x/plan.csv");
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, [`Site,${titles}`, ...rows.map((row) => `${site},${row}`)].join("\n"));
    const notices: string[] = [];
    await solvedFrom(folder, { onNotice: (notice) => notices.push(notice.replace(`${file}: `, "")) });
    return notices;
  };
  const ignored = "ignored column A (Site)";
  expect(await noticesWith("x")).toEqual([ignored]);
  expect(await noticesWith("y")).toEqual([
    'took "site=x" from the folder, though row 2 has "y" in column A (Site)',
    ignored,
  ]);
});

test("JSON Lines in partitions get their folders' values, here and in place", async () => {
  const { root, client, run, worker, put } = await useStoredQueue();
  const batch = instances(3000, 4);
  put("in/clock=machine/day=1/part-0.jsonl", jsonLines(batch));
  const expected = jsonLines(solved(batch.map((one) => ({ ...one, clock: "machine" as const, meta: { day: "1" } }))));
  await worker();
  const { id } = await client.submitInPlace(join(root, "in"));
  expect(jsonLines(await collect(client.results(id)))).toBe(expected);
  expect((await run("solve", join(root, "in/**/*.jsonl"))).stdout).toBe(expected);
});

test("--join-files and --no-join-files reach solve, verify, the library and the workers", async () => {
  const { root, client, run, worker, put } = await useStoredQueue();
  const [header, ...rows] = readFileSync(CLEAN, "utf8").trimEnd().split("\n");
  for (const [name, some] of [
    ["a", rows.slice(0, 1)],
    ["b", rows.slice(1)],
  ] as const)
    put(`in/${name}.csv`, [header, ...some].join("\n"));
  const folder = join(root, "in");
  const expected = await solvedFrom(CLEAN);
  await worker();
  const joined = await run("solve", folder, "--join-files");
  expect(joined.stdout).toBe(jsonLines(expected));
  expect((await slackq(["verify", folder, "-", "--join-files"], joined.stdout)).status).toBe(0);
  expect(await solvedFrom(folder, { joinFiles: true })).toEqual(expected);
  await client.submitInPlace(folder, { id: "b", joinFiles: true });
  expect(await collect(client.results("b"))).toEqual(expected);
  await expect(client.submitInPlace(folder, { id: "b" })).rejects.toThrow("how they are read");

  put("in/_SUCCESS", "");
  expect(await solvedFrom(folder)).toEqual(expected);
  expect((await run("solve", folder, "--no-join-files")).stdout.trimEnd().split("\n")).toHaveLength(3);
});
