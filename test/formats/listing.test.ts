import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { describe, expect, test } from "vitest";
import type { Part } from "../../src/formats/read/dataset/parts.js";
import { readEntries } from "../../src/formats/read/entries.js";
import { listInputs } from "../../src/formats/read/inputs.js";
import { withFolders } from "../../src/formats/read/listing/folders.js";
import type { ListingOptions } from "../../src/formats/read/listing/groups.js";
import { solveEntry } from "../../src/pool/solve-entry.js";
import { listStoredInputs } from "../../src/producer/locations.js";
import { Storage } from "../../src/shared/storage/storage.js";
import { useFolder } from "../support/fixtures.js";
import { errorOf, flat, inReads, resultsOf, small } from "./helpers.js";

const UUID = "3f2b8c1e-9a4d-4e7f-b6c5-0d1e2f3a4b5c";
const HEX = UUID.replaceAll("-", "");

describe.each(["a local folder", "a folder in storage"])("%s", (place) => {
  /** Makes the files, of which those with "0:" in front are empty. Each group comes back as its names, with + between them. */
  async function list(files: string[], paths = [""], options: ListingOptions = {}) {
    const root = useFolder();
    for (const file of files) {
      const path = join(root, file.replace(/^0:/, ""));
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, file.startsWith("0:") ? "" : "{}");
    }
    const notices: string[] = [];
    const all = { ...options, onNotice: (notice: string) => notices.push(notice.replaceAll(`${root}/`, "")) };
    const named = paths.map((path) => join(root, path));
    const found = await (place === "a local folder"
      ? listInputs(named, all)
      : listStoredInputs(new Storage({ storage: root, allowLocation: [] }), named, all));
    const groups = found.map(({ files }) => files.map(({ label }) => relative(root, label)).join(" + "));
    const parts = found.flatMap(({ files }) => files.map(({ fields, keys }): Part => ({ fields, keys })));
    return { groups, parts, notices, joined: found.map(({ isJoined }) => isJoined) };
  }

  test.each([
    ["Spark", `part-0000#-${UUID}-c000.snappy.parquet`],
    ["Spark as CSV", `part-0000#-${UUID}-c000.csv.zst`],
    ["Spark into Hive", `part-0000#-${UUID}.c000`],
    ["Hadoop", "part-r-0000#"],
    ["Hive", "00000#_0"],
    ["Hive, appending", "000000_0_copy_#.gz"],
    ["Trino", `20260101_120000_0000#_abc2e_${UUID}`],
    ["Athena", "20260101_120000_00007_abc2e_bucket-0000#.gz"],
    ["DuckDB", "data_#.parquet"],
    ["DuckDB with {uuid}", `data_${UUID.slice(0, -1)}#.csv`],
    ["pandas", `${HEX}-#.parquet`],
    ["pyarrow", "part-#.parquet"],
    ["Dask", "part.#.parquet"],
    ["Dask as CSV", "0#.part"],
    ["Polars", "0000000#.parquet"],
    ["Polars as JSON Lines", "0000000#.jsonl"],
    ["Polars by size", "#.parquet"],
  ])("the parts that %s writes are one table", async (_, name) => {
    const files = ["0", "1"].map((digit) => name.replace("#", digit));
    expect(await list(files)).toMatchObject({ groups: [files.join(" + ")], joined: [true], notices: [] });
    expect((await list(files, files)).groups).toEqual([files.join(" + ")]);
  });

  test.each([
    [["data_1.csv", "data_2.csv"]],
    [["part-1.csv", "part-2.csv"]],
    [["01012026.csv", "02012026.csv"]],
    [["20260101.parquet", "20260102.parquet"]],
    [[`${UUID.slice(0, -1)}0.csv`, `${UUID.slice(0, -1)}1.csv`]],
    [["_draft.csv", "_old/plan.csv", "plan.csv"]],
    [["_logs.csv", "_tmp-plan.json"]],
    [["kappa=2/plan.csv", "kappa=3/plan.csv"]],
    [["a/part-00000.csv", "b/part-00000.csv"]],
    [["part-00000.csv", "plan.csv"]],
    [["site=a/monday.csv", "site=a/tuesday.csv"]],
  ])("%j stay apart, unless all are to be joined", async (files) => {
    expect(await list(files)).toMatchObject({ groups: files, joined: files.map(() => false), notices: [] });
    expect(await list(files, [""], { joinFiles: true })).toMatchObject({ groups: [files.join(" + ")], joined: [true] });
  });

  test("a marker makes parts of any names, and names that a person may have given get a notice", async () => {
    const marked = ["0:_SUCCESS", "a.csv", "b.csv", "0:c.csv", "plan.xlsx"];
    expect((await list(marked)).groups).toEqual(["a.csv + b.csv", "plan.xlsx"]);
    expect((await list(marked, [""], { joinFiles: false })).groups).toEqual(["a.csv", "b.csv", "plan.xlsx"]);
    expect(await list(["data_0.csv", "data_1.csv", "data_2.csv"])).toMatchObject({
      groups: ["data_0.csv + data_1.csv + data_2.csv"],
      notices: [expect.stringContaining("--no-join-files")],
    });
  });

  test("a part is never joined with itself", async () => {
    await expect(list(["d/part-00000"], ["d", "d/part-00000"])).rejects.toThrow("it is named twice");
    expect((await list(["plan.csv"], ["", "plan.csv"])).groups).toEqual(["plan.csv", "plan.csv"]);
  });

  test("leftovers are skipped, and one notice names the data that is passed over", async () => {
    const leftovers = ["0:_SUCCESS", "_temporary/0/part-00000", "_tmp.000000_0", "_committed_12", ".part-00000.crc"];
    const passed = ["_old/part-00000", "a.feather", "b.csv.xz", "c.gz", "d.tar", "e.orc"];
    const others = ["README.md", "part-00000", "0:part-00001", "part-00002.crc"];
    expect(await list([...leftovers, ...passed, ...others])).toMatchObject({
      groups: ["part-00000"],
      notices: [expect.stringMatching(/^Passed over _old\/, a.feather, b.csv.xz, c.gz, d.tar and 1 more,/)],
    });
    // As a shell gives dataset/*.
    expect(
      (await list([...leftovers, ...others], ["_SUCCESS", "_temporary", "part-00000", "part-00001"])).groups,
    ).toEqual(["part-00000"]);
    await expect(list(["b.csv.xz"])).rejects.toThrow(/holds no .* only .*b\.csv\.xz/);
    await expect(list(["0:part-00000"])).rejects.toThrow(/it is empty/);
    // To pass over a part that cannot be read would leave half a table.
    expect((await list(["part-00000.csv", "part-00001.csv.bz2"])).joined).toEqual([true]);
  });

  test("partitions supply fields, and other keys keep files apart", async () => {
    const files = ["A", "B"].flatMap((agent) => [1, 2].map((day) => `agent=${agent}/day=${day}/part-0.csv`));
    const { groups, parts } = await list(files);
    expect(groups).toEqual([`${files[0]} + ${files[2]}`, `${files[1]} + ${files[3]}`]);
    expect(parts[1]).toEqual({ fields: { agent: "B" }, keys: { day: "1" } });
    expect((await list(files, [""], { joinFiles: true })).groups).toEqual(groups);
    expect((await list(files, files)).groups).toEqual(groups);
    expect((await list(files, ["agent=B/day=1/"])).parts).toEqual([parts[1]]);
    expect((await list(["agent=A/plan.csv", "agent=B/plan.csv"])).joined).toEqual([true]);
    expect((await list(["day=1/east.parquet", "day=1/west.parquet"])).joined).toEqual([true]);
    await expect(list(["day=1/day=2/a.csv"])).rejects.toThrow('its folders give two values for "day"');
  });

  test("a file that is named alone takes nothing from its folders, unless it is called as a part is", async () => {
    const alone = (file: string) => list([file], [file]);
    expect(await alone("run=5/plan.parquet")).toMatchObject({ parts: [{ keys: undefined }], notices: [] });
    expect(await alone("method=ours/run=5/plan.csv")).toMatchObject({
      parts: [{ fields: undefined, keys: undefined }],
      notices: ['method=ours/run=5/plan.csv: ignored "method=ours". To have it read, name the folder'],
    });
    expect((await alone("kappa=2/run=5/part-0.csv")).parts).toEqual([{ fields: { kappa: "2" }, keys: { run: "5" } }]);
  });

  test("a folder whose word its field cannot have is named, with the way out", async () => {
    const files = ["method=ours/a.csv"];
    await expect(list(files)).rejects.toThrow(/its folder is "method=ours", but method must be .*--column method=$/);
    expect((await list(files, [""], { columns: { method: "" } })).parts).toEqual([{ keys: { method: "ours" } }]);
    expect((await list(files, [""], { ofResults: true })).groups).toEqual(files);
  });

  test.each<[string, Part, Record<string, string>?]>([
    ["slack_cost=6/Clock=machine", { fields: { slackCost: "6", clock: "machine" } }],
    ["id=a%2Fb%3Dc 100%", { fields: { instance: "a/b=c 100%" } }],
    ["the%20site=K%C3%B6ln/__proto__=007", { keys: { "the site": "Köln", ["__proto__"]: "007" } }],
    ["bound=__HIVE_DEFAULT_PARTITION__/site=__HIVE_DEFAULT_PARTITION__", { keys: { site: null } }],
    ["instance_id=7/position=2", { fields: { instance: "7", position: "2" } }],
    ["objective=makespan", { fields: { objective: "makespan" } }],
    ["objective=trial", { keys: { objective: "trial" } }],
    ["scenario=3/instance=4", { fields: { instance: "3" }, keys: { instance: "4" } }, { instance: "scenario" }],
    ["job=nightly", { keys: { job: "nightly" } }, { job: "" }],
  ])("the folders %s say %j", async (folders, part, columns) => {
    expect((await list([`${folders}/a.csv`], [""], { columns })).parts).toEqual([part]);
  });

  test.each([
    ["*.parquet", ["a.parquet", "b1.parquet"]],
    ["**/*.parquet", ["a.parquet", "b1.parquet", "x/c.parquet", "x/y/d.parquet"]],
    ["b?.*", ["b1.parquet"]],
    ["*/*.parquet", ["x/c.parquet"]],
    ["x/*", ["x/c.parquet", "x/y/d.parquet"]],
    ["?/y", ["x/y/d.parquet"]],
    ["n*(1)*.txt", ["notes (1).txt"]],
    ["what?.csv", ["what?.csv"]],
  ])("the pattern %s finds %j", async (pattern, expected) => {
    const files = [
      "a.parquet",
      "b1.parquet",
      "notes (1).txt",
      "what?.csv",
      "whats.csv",
      "x/README",
      "x/c.parquet",
      "x/y/d.parquet",
    ];
    expect(await list([...files, "_temporary/e.parquet", ".f.parquet"], [pattern])).toMatchObject({
      groups: expected,
      notices: [],
    });
  });

  test("a pattern that finds nothing says so, however many stars it has", async () => {
    await expect(list([`${"a".repeat(200)}.csv`], [`${"*a".repeat(40)}*b`])).rejects.toThrow("no file matches");
  });

  test.each([
    ["a Delta", "t/_delta_log/00000000000000000000.json", "t"],
    ["an Iceberg", `t/metadata/00001-${UUID}.metadata.json`, "t/data"],
    ["an Iceberg", "t/metadata/v2.metadata.json", "t/data"],
    ["a Hudi", "t/.hoodie/hoodie.properties", "t"],
  ])("%s table is refused, by any path into it", async (kind, log, data) => {
    const part = `${data}/day=1/part-00000.parquet`;
    for (const path of ["", "t", data, `${data}/day=1`, part, "t/**/*.parquet"]) {
      await expect(list([log, part], [path])).rejects.toThrow(`it is ${kind} table`);
    }
  });
});

describe("a whole instance", () => {
  const inFolder = async (text: string, part: Part) =>
    (await flat(withFolders(readEntries(inReads(text)), part))).map(solveEntry)[0];
  const json = (changes: object = {}): string => JSON.stringify({ ...small(), ...changes });

  test("takes the fields of its folders where it has none, or the same", async () => {
    const { A, B } = small().agents;
    const [expected] = await resultsOf(json({ id: "007", clock: "machine", agents: { A, B: { ...B, budget: 100 } } }));
    const fields = { instance: "007", clock: "machine", kappa: "2.0", budget: "100" };
    const agents = { A, B: { ...B, budget: undefined } };
    for (const changes of [
      { id: undefined, kappa: undefined },
      { id: null, clock: null },
      { id: "007", clock: "Machine", kappa: ["2"] },
    ]) {
      expect(await inFolder(json({ ...changes, agents }), { fields })).toEqual(expected);
    }
  });

  test.each<[object, Part, string]>([
    [
      { clock: "agent" },
      { fields: { clock: "machine" } },
      'clock is "agent", but the file\'s folder says "clock=machine"',
    ],
    [{}, { fields: { budget: "100" } }, "agents.B.budget is 80"],
    [{ meta: { day: 2 } }, { keys: { day: "1" } }, "meta.day is 2"],
    [{}, { fields: { clock: "sundial" } }, "clock must be"],
  ])("with %j is invalid in %j", async (changes, part, message) => {
    expect(errorOf(await inFolder(json(changes), part))?.message).toContain(message);
  });

  test.each([
    [undefined, {}],
    [null, {}],
    [{}, {}],
    [
      { own: { day: 5 }, day: 1 },
      { own: { day: 5 }, day: 1 },
    ],
    ["note", { meta: "note" }],
    [[{ a: 1 }], { meta: [{ a: 1 }] }],
  ])("with the meta %j gets the other keys into it", async (meta, kept) => {
    const part = { fields: { job: "nightly" }, keys: { day: "1", site: "Köln", shift: null } };
    const result = await inFolder(json({ meta }), part);
    expect([result.status, result.meta]).toEqual(["solved", { job: "nightly", ...part.keys, ...kept }]);
  });

  test("that is broken stays so, and still says where it lay", async () => {
    const twice = await inFolder(json().replace("{", '{"kappa":3,'), { keys: { day: "1" } });
    expect(twice).toMatchObject({ meta: { day: "1" }, error: { message: expect.stringContaining("given twice") } });
  });
});
