import { gzipSync } from "node:zlib";
import { parse } from "csv-parse/sync";
import iconv from "iconv-lite";
import stringWidth from "string-width";
import { describe, expect, test } from "vitest";
import { resultRows } from "../../src/formats/write/columns.js";
import { csvCell, csvRow } from "../../src/formats/write/csv.js";
import { readResults } from "../../src/formats/read/results.js";
import { type Layout, renderHeader, renderPieces, renderResult } from "../../src/formats/write/render.js";
import { renderTable } from "../../src/cli/terminal/result-table.js";
import { formatNumber } from "../../src/formats/write/wording.js";
import type { Result, SolvedResult } from "../../src/model/result.js";
import { generateInstances } from "../../src/solver/generate.js";
import { solveAt } from "../../src/solver/solve.js";
import { all, inReads, paper, small } from "./helpers.js";

const solved = solveAt({ ...small('a, "b"'), meta: { week: 14 } }, 0) as SolvedResult;
const infeasible = solveAt({ ...small("tight"), bound: 0 }, 1);
const invalid = solveAt({ ...small("bad"), kappa: -1 }, 2);
const results: Result[] = [solved, infeasible, invalid, { index: 3, status: "cancelled", varied: { bound: 5 } }];
const jsonl: Layout = { format: "jsonl", jobs: false, varied: [] };

function csv(jobs: boolean, varied: string[] = []): Record<string, string>[] {
  const layout: Layout = { format: "csv", jobs, varied };
  return parse(renderHeader(layout) + results.map((result) => renderResult(result, layout)).join(""), {
    columns: true,
  });
}

describe("JSON Lines and CSV", () => {
  test("JSON Lines read back as the results, also as an array, in UTF-16 or gzipped", async () => {
    const text = renderHeader(jsonl) + results.map((result) => renderResult(result, jsonl)).join("");
    expect(await all(readResults(inReads(text)))).toEqual(results.map((value, i) => ({ value, line: i + 1 })));
    const array = JSON.stringify(results, null, 1);
    for (const bytes of [gzipSync(array), iconv.encode(text, "utf-16le", { addBOM: true })]) {
      expect(await all(readResults(inReads(bytes)))).toMatchObject(results.map((value) => ({ value })));
    }
  });

  test("a broken result is an error in its place", async () => {
    expect(await all(readResults(inReads('{"index":0,\n{"index":1}\n'), "r.jsonl"))).toMatchObject([
      { error: { code: "syntax_error", file: "r.jsonl", line: 1 } },
      { value: { index: 1 }, line: 2 },
    ]);
  });

  test("a row for each instance, at full precision", () => {
    const rows = csv(false, ["bound", "method"]);
    expect(rows).toMatchObject([
      { id: 'a, "b"', status: "solved", order: solved.order, meta: '{"week":14}', bound: "" },
      { status: "infeasible", cost: "", message: expect.stringContaining("Raise the bound") },
      { status: "invalid", errorCode: "invalid_instance", message: expect.stringContaining("kappa") },
      { index: "3", status: "cancelled", bound: "5" },
    ]);
    expect([rows[0].cost, rows[0].costB].map(Number)).toEqual([solved.cost, solved.agents.B.cost]);
    expect(rows[0].sequenceB).toBe(solved.agents.B.jobs.map(({ job }) => job).join(" "));
  });

  test("a row for each job, and one for an instance without a schedule", () => {
    const rows = csv(true);
    const jobs = solved.order.split("").flatMap((agent) => solved.agents[agent as "A" | "B"].jobs);
    const asText = (job: object): object => Object.fromEntries(Object.entries(job).map(([key, x]) => [key, String(x)]));
    expect(rows).toMatchObject([...jobs.map(asText), { id: "tight", job: "" }, { id: "bad" }, { status: "cancelled" }]);
  });

  test.each([
    ["=1+1", "'=1+1"],
    ["+1", "'+1"],
    ["-1", "'-1"],
    ["@A1", "'@A1"],
    [" =1", "' =1"],
    ["\t=1", `"'\t'=1"`],
    ["a;=1", `"a;'=1"`],
    ["a-1", "a-1"],
    [-1, "-1"],
  ])("%j is written %j", (value, cell) => {
    expect(csvCell(value)).toBe(cell);
  });

  test("pieces are short and add up to the whole", () => {
    const [instance] = generateInstances({ count: 1, jobs: 2500, seed: 1, family: "list" });
    const result = solveAt({ ...instance, bound: 1e300, method: "published" }, 0);
    for (const layout of [jsonl, { format: "csv", jobs: true, varied: [] } satisfies Layout]) {
      const pieces = [...renderPieces(result, layout)];
      const lines =
        layout.format === "csv" ? [...resultRows([result], layout)].map(csvRow) : [JSON.stringify(result), "\n"];
      expect([pieces.join(""), renderResult(result, layout)]).toEqual([lines.join(""), lines.join("")]);
      expect(pieces.length).toBeGreaterThanOrEqual(5);
      expect(Math.max(...pieces.map((piece) => piece.length))).toBeLessThan(300_000);
    }
  });
});

describe("the table", () => {
  async function table(groups: Result[][], columns = 100, jobs = false): Promise<string> {
    async function* stream(): AsyncIterable<Result[]> {
      yield* groups;
    }
    return (await all(renderTable(stream(), { jobs, varied: [], columns }))).join("");
  }

  test("shows the paper's figures within 80 columns", async () => {
    const text = await table([paper.map(solveAt)], 80);
    expect(text).toMatch(/example-1-exact +solved +exact +AB +555\.968/);
    expect(text).toMatch(/example-1-published +solved +published +BA +1290\.739 +2500\.83\b/);
    expect(Math.max(...text.split("\n").map((line) => line.length))).toBeLessThanOrEqual(80);
  });

  test("shows one result, or with jobs each, as a whole schedule", async () => {
    const text = await table([[], [solveAt(paper[1], 0)]]);
    expect(text).toContain("A costs 1290.739 (published cost 2500.83)");
    expect(text.match(/^[AB]\d/gm)?.join(" ")).toBe("B3 B4 B2 B1 B6 B5 A6 A4 A2 A1 A7 A5 A3");
    expect((await table([[solved, solved]], 100, true)).match(/frame/g)).toHaveLength(2);
  });

  test("says why a result has no schedule", async () => {
    const text = await table(results.map((result) => [result]));
    expect(text).toContain("Raise the bound");
    expect(text).toContain("kappa must be a number greater than 0");
    expect(text).toMatch(/3 +cancelled/);
  });

  test("keeps wide and hostile ids in their column", async () => {
    const ids = ["\u001b[2J\u009b\u202e\n", "装配线", `${"long-".repeat(40)}17`];
    const text = await table([ids.map((id, index) => solveAt(small(id), index))]);
    expect(text).toContain(String.raw`\u001b[2J\u009b\u202e\n`);
    expect(text).toMatch(/….*-17 /);
    expect(
      new Set(
        text
          .trimEnd()
          .split("\n")
          .map((line) => stringWidth(line)),
      ),
    ).toEqual(new Set([100]));
  });

  test.each([
    [0, "0"],
    [0.00123456789, "0.00123457"],
    [999.99999, "1000"],
    [123456789.4, "123456789"],
    [1.2345678e-7, "1.23457e-7"],
    [2e300, "2e300"],
  ])("%d is shown as %s", (value, text) => {
    expect(formatNumber(value)).toBe(text);
  });
});
