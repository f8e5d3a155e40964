import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import type { BatchReport } from "../../src/report/data.js";
import type { SolvedResult } from "../../src/model/result.js";
import { frontier } from "../../src/solver/frontier.js";
import { slackq, useApi, useFile, useFolder, useRedis } from "../support/fixtures.js";
import { instances, jsonLines, solved } from "../support/instances.js";
import { dataOf, paper, unpacked } from "./support.js";

async function report(input: string | Buffer, ...flags: string[]) {
  const ended = await slackq(["report", "-", "-o", "-", ...flags], input);
  return { ...ended, data: dataOf(ended.stdout) as BatchReport };
}

const examples = solved(paper) as SolvedResult[];

describe("report", () => {
  test("holds every result of a small batch to the last digit", async () => {
    const { status, stderr, data } = await report(gzipSync(jsonLines(examples)));
    expect({ status, stderr, omissions: data.omissions }).toEqual({ status: 0, stderr: "", omissions: [] });
    expect(data.rows.map(({ packed }) => unpacked(packed!))).toEqual(examples);
    expect(data.rows[1]).toMatchObject({ id: "example-1-published", order: "BA", cost: expect.closeTo(1290.739, 3) });
  });

  test("of a large batch counts all, keeps errors and extremes, and says exactly what it leaves out", async () => {
    const results = solved([...instances(1000), { id: "last", kappa: -1 }]);
    const good = results.filter((result) => result.status === "solved");
    const byCost = good.toSorted((one, other) => one.cost - other.cost);
    const infeasible = results.filter(({ status }) => status === "infeasible");
    const indexes = (...groups: { index: number }[][]) =>
      [...new Set(groups.flat().map(({ index }) => index))].sort((a, b) => a - b);

    const { status, stderr, data } = await report(jsonLines(results), "--rows", "20", "--chart-jobs", "72");
    const held = indexes(good.slice(0, 20), byCost.slice(0, 100), byCost.slice(-100));
    const charted = indexes(good.slice(0, 12), byCost.slice(0, 3), byCost.slice(-3));
    expect(data.rows.map(({ index }) => index)).toEqual(
      indexes(
        held.map((at) => results[at]),
        infeasible.slice(0, 20),
        results.slice(-1),
      ),
    );
    expect(indexes(data.rows.filter(({ packed }) => packed))).toEqual(charted);
    expect(data.counts).toEqual({
      solved: good.length,
      infeasible: infeasible.length,
      invalid: 1,
      failed: 0,
      cancelled: 0,
    });
    expect(data.spread).toMatchObject({ least: byCost[0].cost, greatest: byCost.at(-1)!.cost });
    expect(data.spread!.bins.reduce((sum, { count }) => sum + count, 0)).toBe(good.length);
    expect(data.omissions).toEqual([
      `The table leaves out ${good.length - held.length} of ${good.length} solved results. It holds the first 20, the 100 cheapest and the 100 dearest.`,
      `The table leaves out ${infeasible.length - 20} of ${infeasible.length} infeasible results. It holds the first 20.`,
      `Charts are included for ${charted.length} of ${good.length} solved results: the first 12, the 3 cheapest and the 3 dearest.`,
    ]);
    expect(stderr).toContain(data.omissions[2]);
    expect(status).toBe(1);
  });

  test("draws the result of --index, whatever the room for charts", async () => {
    const { data } = await report(jsonLines(examples), "--index", "2", "--chart-jobs", "0");
    expect(data).toMatchObject({ title: "example-2-exact", omissions: [] });
    expect(data.rows.map(({ packed }) => unpacked(packed!))).toEqual([examples[2]]);
  });

  test("keeps results whose indexes repeat, as in joined files", async () => {
    const { data } = await report(jsonLines([...examples, ...examples]));
    expect(data.rows.map(({ index }) => index)).toEqual([0, 1, 2, 3, 0, 1, 2, 3]);
  });

  test("names each line that is no result, and counts none of them", async () => {
    const [first] = examples;
    const others = [{ ...first, makespan: "long" }, { ...first, cost: -1 }, paper[0], first];
    const { status, stderr, data } = await report(`${jsonLines([first])}{"index":1,,}\n${jsonLines(others)}`);
    expect(data.unreadable).toEqual({
      count: 4,
      causes: [
        expect.stringMatching(/^Not valid JSON at line 2/),
        expect.stringMatching(/^line 3 is not a result \(makespan: /),
        "line 4 is not a result (cost: it is negative)",
        expect.stringMatching(/^line 5 is an instance/),
      ],
    });
    expect([status, data.counts.solved]).toEqual([1, 2]);
    expect(stderr).toContain("4 unreadable lines");
  });

  test.each([
    ["instances", jsonLines(paper), [], /line 1 is an instance, not a result\. Solve it first/],
    ["a frontier", jsonLines([frontier(paper[0])]), [], /is a frontier, not a result/],
    ["nothing", "", [], /it is empty/],
    ["an empty list", "[]", [], /it holds no results/],
    ["other JSON", '{"name":"x"}', [], /it holds no results: line 1 is not a result \(status/],
    ["CSV", "index,id,status\n0,a,solved\n", [], /it is not JSON.*--format jsonl/],
    ["an absent index", jsonLines(examples), ["--index", "4"], /of its 4 results, none has the index 4/],
    ["no rows", jsonLines(examples), ["--rows", "0"], /whole number from 1 to 100000/],
  ])("refuses %s, and writes no file", async (_, input, flags, cause) => {
    const path = join(useFolder(), "report.html");
    expect(await slackq(["report", "-", "-o", path, ...flags], input)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(cause),
    });
    expect(existsSync(path)).toBe(false);
  });

  test("does not overwrite its input", async () => {
    const path = useFile(examples);
    expect((await slackq(["report", path, "-o", path])).stderr).toContain("it is also an input");
    expect(readFileSync(path, "utf8")).toBe(jsonLines(examples));
  });

  test("lets no id end its element, and carries the chart library's notices", async () => {
    const id = "</script><!-- $& \u2028";
    const { stdout, data } = await report(jsonLines([{ ...examples[0], id }]));
    expect(data.rows[0].id).toBe(id);
    expect(stdout.match(/<\/script|<!--/gi)).toHaveLength(2);
    expect(stdout).toMatch(/Apache ECharts\nCopyright .* The Apache Software Foundation/);
  });
});

describe("frontier -o FILE.html", () => {
  test("holds each curve, and why an instance has none", async () => {
    const path = join(useFolder(), "curve.HTML");
    const { status, stderr } = await slackq(
      ["frontier", "-", "-o", path],
      jsonLines([paper[0], { ...paper[0], kappa: 0 }]),
    );
    const { curves, faults } = dataOf(readFileSync(path, "utf8"));
    expect(curves).toHaveLength(1);
    expect(frontier(paper[0])).toMatchObject({ points: curves[0].points });
    expect(faults).toEqual([expect.stringMatching(/^example-1-exact: .*kappa/)]);
    expect([status, stderr]).toEqual([1, `slackq: ${faults[0]}\n`]);
  });

  test("refuses a --format beside it", async () => {
    const args = ["frontier", "-", "-o", join(useFolder(), "curve.html"), "--format", "csv"];
    expect(await slackq(args, jsonLines(paper))).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("--format"),
    });
  });
});

test("the page needs no key, and its policy admits only its own script and server", async () => {
  const { url } = await useApi(await useRedis(), [], { SLACKQ_API_KEY: "open-sesame" });
  const response = await fetch(url);
  const html = await response.text();
  const hash = createHash("sha256")
    .update(/<script>(.*)<\/script>/s.exec(html)![1])
    .digest("base64");
  expect(response.headers.get("content-security-policy")!.split("; ")).toEqual(
    expect.arrayContaining([
      "default-src 'none'",
      `script-src 'sha256-${hash}'`,
      "connect-src 'self'",
      "frame-ancestors 'none'",
    ]),
  );
  expect(html).not.toContain("open-sesame");
});
