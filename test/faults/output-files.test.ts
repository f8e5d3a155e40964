import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { chooseFormat, isMisnamed, requireName } from "../../src/cli/options/output.js";
import { summaryOf } from "../../src/model/result-views.js";
import { packageFile } from "../../src/shared/package-file.js";
import { solveAt } from "../../src/solver/solve.js";
import { paper } from "../formats/helpers.js";
import { Command } from "../support/command.js";
import { useDuckDb } from "../support/duckdb.js";
import { succeed } from "../support/files.js";
import { jsonLines } from "../support/instances.js";

const { pathOf, query } = await useDuckDb();
const instances = packageFile("examples/paper.jsonl");
const results = paper.map(solveAt);

const reportIn = (name: string) => JSON.parse(/id="data">(.*?)<\/script>/.exec(readFileSync(pathOf(name), "utf8"))![1]);

test("the flag chooses the format, then the file's name, then a locale", () => {
  const chosen = (options: Parameters<typeof chooseFormat>[0]) => chooseFormat(options, "jsonl");
  expect(["a.XLSX", "a.parquet", "a.htm", "a.csv", "a.txt"].map((output) => chosen({ output }))).toEqual([
    "xlsx",
    "parquet",
    "html",
    "csv",
    "jsonl",
  ]);
  expect([chosen({ output: "a.xlsx", format: "csv" }), chosen({ output: "a.txt", locale: "de" })]).toEqual([
    "csv",
    "csv",
  ]);
  expect(() => chosen({ output: "a.xlsx", locale: "de" })).toThrow("--locale is for CSV");
});

test("a name that promises another format is never passed in silence", () => {
  expect(["a.xls", "a.jsonl.gz", "a.csv", "a.jsonl", "a.json", "a"].map((name) => isMisnamed(name, "jsonl"))).toEqual([
    true,
    true,
    true,
    false,
    false,
    false,
  ]);
  expect(() => requireName("a.xlsx", "html")).toThrow("cannot write xlsx");
});

test("solve writes the report for an .html file", async () => {
  await succeed(["solve", instances, "-o", pathOf("out.html")]);
  const charted = results.map(({ id }) => ({ id, packed: expect.any(String) }));
  expect(reportIn("out.html")).toMatchObject({ counts: { solved: 4 }, rows: charted, omissions: [] });
});

test("a report of summaries has their rows, and says why it has no charts", async () => {
  await succeed(["solve", instances, "--summary", "-o", pathOf("summary.jsonl")]);
  expect(readFileSync(pathOf("summary.jsonl"), "utf8")).toBe(jsonLines(results.map(summaryOf)));
  const { stderr } = await succeed(["report", pathOf("summary.jsonl"), "-o", pathOf("summary.html")]);
  expect(stderr).toContain("no charts for 4 results written with --summary");
  expect(reportIn("summary.html")).toMatchObject({ counts: { solved: 4 }, rows: results.map(({ id }) => ({ id })) });
});

test("frontiers and verdicts are written as Parquet too", async () => {
  const [curves, verdicts] = [pathOf("curves.parquet"), pathOf("verdicts.parquet")];
  writeFileSync(pathOf("results.jsonl"), jsonLines(results.slice(1)));
  await succeed(["frontier", instances, "--points", "5", "-o", curves]);
  expect(
    await query(`SELECT count(*) AS points, bool_or(switch) AS switches FROM '${curves}' WHERE index = 0 AND cost > 0`),
  ).toEqual([{ points: 5n, switches: true }]);
  expect((await new Command(["verify", instances, pathOf("results.jsonl"), "-o", verdicts]).ended).status).toBe(1);
  expect(await query(`SELECT instance, codes FROM '${verdicts}' WHERE NOT valid`)).toEqual([
    { instance: 0n, codes: "missing_result" },
  ]);
});

test("input that fails at once leaves no file", async () => {
  writeFileSync(pathOf("notes.txt"), "no instances here");
  expect((await new Command(["solve", pathOf("notes.txt"), "-o", pathOf("none.xlsx")]).ended).status).toBe(2);
  expect(existsSync(pathOf("none.xlsx"))).toBe(false);
});
