import { describe, expect, test } from "vitest";
import { readingOf } from "./helpers.js";
import { flatRows, OF_A, plan, planWith, SETTINGS, sparseRows, table, withColumn, withoutNames } from "./plans.js";

const afterA = (row: string, rows = sparseRows) => rows.toSpliced(3, 0, row);
const nameless = planWith({ jobNames: undefined }, { jobNames: undefined });
const withFourthJob = (name: string, workload: number) =>
  planWith({ jobNames: ["frame", "lid", "hinge", name], workload: [82, 55, 23.5, workload] });

describe("a summary is skipped, and that is said", () => {
  test.each([
    ...[
      "Total",
      "Total A",
      "A Total",
      "Subtotal",
      "Sum of A",
      "TOTAL:",
      "Summe",
      "Zwischensumme",
      "合计",
      "Σ",
      "All",
    ].map((label) => `,,${label},160.5`),
    ",,Total machining time,160.5",
    ",,Total,161",
    ",,Total,3",
    ",,Total,160.5,120,15,10,6,6,0.15,600",
    ",,Total,,120",
    ",,Total,#REF!",
    ",,Average,53.5",
    ",,,160.5",
    "wk1,,Total,160.5",
    ",A Total,,160.5",
    ",A Result,,160.5",
    "wk1 Total,,,160.5",
  ])("%s", async (row) => {
    expect(await readingOf(table(afterA(row)))).toEqual({
      instances: [plan],
      notices: ["Skipped row 5, with a total or another summary"],
    });
  });

  test.each([
    ",,Total,264.5",
    ",,,264.5",
    ",,Total A,160.5",
    "Grand total,,,264.5",
    ",both,Total,264.5",
    "all,,Total,9",
  ])("%s at the end", async (row) => {
    for (const rows of [sparseRows, flatRows])
      expect((await readingOf(table([...rows, row]))).instances).toEqual([plan]);
  });

  test("a block of figures", async () => {
    const figures = [",,Sum,160.5", ",,Mean,53.5", ",,Min,23.5", ",,Max,82", ",,Count,3"];
    const { instances, notices } = await readingOf(table(sparseRows.toSpliced(3, 0, ...figures)));
    expect([instances, notices]).toEqual([[plan], [expect.stringContaining("rows 5, 6, 7, 8 and 9,")]]);
  });

  test("further statistics are skipped if their figures fit, and any other row under a summary is remarked on", async () => {
    const read = (...rows: string[]) => readingOf(table(sparseRows.toSpliced(3, 0, ",,Sum,160.5", ...rows)));
    expect((await read(",,n,3", ",,Variance,857.25")).instances).toEqual([plan]);
    expect((await read(",,Range,58.5")).notices).toContainEqual(expect.stringContaining("row 6 as a job"));
    expect((await readingOf(table(sparseRows.toSpliced(3, 0, ",,Variance,12", ",,Job N,4")))).notices).toEqual([]);
  });

  test("but the letter N may name a job, and is no summary in the column of agents", async () => {
    expect((await readingOf(table(afterA(",,N,3")))).instances).toEqual([withFourthJob("N", 3)]);
    const read = (agent: string) => readingOf(table(withoutNames(flatRows).with(4, `wk1,${agent},,40,${OF_A}`)));
    const [slip, unknown] = [await read("N"), await read("Q")];
    expect(slip.notices).toEqual([]);
    expect(JSON.stringify(slip)).toBe(JSON.stringify(unknown).replaceAll("Q", "N"));
  });

  test("subtotals of many instances and their grand total, in one notice", async () => {
    const ids = Array.from({ length: 20 }, (_, i) => `wk${i}`);
    const rows = ids.flatMap((id) => [...afterA(",,,160.5"), ",,,104"].map((row) => row.replace("wk1", id)));
    expect(await readingOf(table([...rows, `,,,${20 * 264.5}`]), { file: "plan.csv" })).toEqual({
      instances: ids.map((id) => ({ ...plan, id })),
      notices: ["plan.csv: skipped rows 5, 8, 12, 15, 19, 22, 26, 29 and 33 more, with a total or another summary"],
    });
  });

  test("after a bad workload, which is then the only fault", async () => {
    const bad = afterA(",,Total,160.5").map((row) => row.replace("55", "NA"));
    const good = sparseRows.map((row) => row.replace("wk1", "wk2"));
    expect((await readingOf(table([...bad, ...good, ",,Total,529"]))).instances).toEqual([
      'Row 3, column D (workload): workload must be a number above 0, but is "NA"',
      { ...plan, id: "wk2" },
    ]);
  });

  test("a stale total, where every job names its agent", async () => {
    expect((await readingOf(table(afterA(",,Total,999", flatRows)))).instances).toEqual([plan]);
  });

  test("a label in a column of the user's own", async () => {
    const text = withColumn("note", ["", "", "", "Total"], withoutNames(afterA(",,,160.5")));
    expect((await readingOf(text)).instances).toEqual([nameless]);
  });

  test("under a matrix, whatever its figures", async () => {
    const rows = [`x,A,a,1,2,${OF_A}`, ",,b,3,4", ",,Total,9,9", ",B,c,5,,80,7,8,8"];
    const [instance] = (await readingOf(table(rows, `instance,agent,job,w1,w2,${SETTINGS}`))).instances;
    expect(instance.agents.A).toMatchObject({ jobNames: ["a", "b"] });
  });
});

describe("a job stays a job", () => {
  test.each([
    [",A", "Total", 300],
    [",", "Total rebuild", 300],
    [",", "Sump pump", 300],
    [",", "Max", 30],
    [",A", "Max", 82],
    [",A", "assembly", 160.5],
    [",", "NA", 30],
    [",", "", 30],
  ])("%s,%s,%d", async (start, name, workload) => {
    const reading = await readingOf(table(afterA(`${start},${name},${workload}`)));
    expect(reading).toEqual({ instances: [withFourthJob(name, workload)], notices: [] });
  });

  test("beside a note that says total", async () => {
    const reading = await readingOf(withColumn("rework", ["partial", "total", "sum"], sparseRows));
    expect(reading).toEqual({ instances: [plan], notices: ["Ignored column A (rework)"] });
    const text = withColumn("rework", ["partial", "total"], withoutNames(sparseRows));
    expect((await readingOf(text)).instances).toEqual([nameless]);
  });

  test("in a square matrix", async () => {
    const rows = [`x,A,a,1,2,${OF_A}`, ",,Total,1,2", ",B,c,5,,80,7,8,8"];
    const [instance] = (await readingOf(table(rows, `instance,agent,job,w1,w2,${SETTINGS}`))).instances;
    expect(instance.agents.A).toMatchObject({ jobNames: ["a", "Total"] });
  });

  test.each([
    [",", "rim", 104],
    [",", "Total", 30],
    [",", "Total hours", 110],
    [",", "", 90],
    [",B", "Subtotal", 90],
  ])("with a notice: %s,%s,%d", async (start, name, workload) => {
    expect(await readingOf(table([...sparseRows, `${start},${name},${workload}`]))).toEqual({
      instances: [planWith({}, { jobNames: ["axle", "wheel", name], workload: [64, 40, workload] })],
      notices: ["Read row 7 as a job, though it looks like a sum"],
    });
  });

  test("among round workloads without names, unless both agents end in a sum", async () => {
    const rows = [`wk1,A,,10,${OF_A}`, ",,,20", ",,,30", ",B,,20,80,7,8,8", ",,,40"];
    expect(await readingOf(table(rows))).toEqual({
      instances: [
        planWith({ jobNames: undefined, workload: [10, 20, 30] }, { jobNames: undefined, workload: [20, 40] }),
      ],
      notices: ["Read row 4 as a job, though it looks like a sum"],
    });
    expect((await readingOf(table([...rows, ",,,60"]))).instances).toEqual([expect.stringMatching(/^Row 4.*\nRow 7/)]);
  });

  test("an instance can be called Total", async () => {
    for (const rows of [flatRows, sparseRows]) {
      expect((await readingOf(table(rows).replaceAll("wk1", "Total"))).instances).toEqual([{ ...plan, id: "Total" }]);
    }
  });
});

describe("a row with two readings is refused, with its place and the way out", () => {
  test.each([
    [afterA(",,Total,300"), 'Row 5, column C (job): "Total" can be a job', "fill in its agent"],
    [afterA(",,Total hours,161"), 'Row 5, column C (job): "Total hours" can be a job', "fill in its agent"],
    [afterA(",,Max,82"), 'Row 5, column C (job): "Max" can be a job', "fill in its agent"],
    [afterA(",,Kokku,160.5"), 'Row 5, column C (job): "Kokku" can be a job', "fill in its agent"],
    [[...sparseRows.with(4, ",,,40"), ",,,104"], "Row 7, column D (workload): this row", "fill in its agent"],
    [afterA(",,,161"), "Row 5, column D (workload): this row can be a job", "fill in its agent"],
    [[...afterA(",,,160.5"), ",,,104", ",,,529"], "Row 9, column D (workload): this row", "fill in its agent"],
    [afterA(",,,53.5"), "Row 5, column D (workload): this row can be a job", "fill in its agent"],
    [afterA("wk1,A,Total,160.5", flatRows), 'Row 5, column C (job): "Total"', "give it another name"],
    [afterA("wk1,A,Subtotal,160.5"), 'Row 5, column C (job): "Subtotal"', "give it another name"],
    [afterA("wk1,A,Total A,160.5"), 'Row 5, column C (job): "Total A"', "give it another name"],
    [afterA("wk1,A,Average A,53.5"), 'Row 5, column C (job): "Average A"', "give it another name"],
    [afterA(",,Std A,53.5"), 'Row 5, column C (job): "Std A"', "fill in its agent"],
    [afterA("wk1,A,,160.5", flatRows), "Row 5, column D (workload): this row", "give it a name"],
    [[`wk1,A,Total,160.5,${OF_A}`, ...flatRows], 'Row 2, column C (job): "Total"', "give it another name"],
    [withoutNames([...sparseRows, ",,,104"]), "Row 7, column D (workload): this row", "fill in its agent"],
    [withoutNames([...sparseRows, ",,,264.5"]), "Row 7, column D (workload): this row", "fill in its agent"],
    [[...afterA("wk1,A,Kokku A,160.5", flatRows), "wk1,B,Kokku B,104"], 'Row 5, column C (job): "Kokku A"', "name"],
  ])("case %#", async (rows, start, wayOut) => {
    const [message] = (await readingOf(table(rows))).instances;
    expect(message.slice(0, start.length)).toBe(start);
    expect(message).toContain(wayOut);
  });
});

describe("a note is no instance", () => {
  test.each([
    "Source: planning office",
    "Source: planning office, March 2026",
    "Prepared by the planning office, second draft",
    "(5 rows)",
    "# exported,2026,12,5",
    "* estimated",
    ",see the note above",
    "\n,,checked on Monday",
  ])("%j", async (note) => {
    for (const rows of [sparseRows, flatRows]) {
      const reading = await readingOf(table([...rows, note]));
      expect(reading).toEqual({ instances: [plan], notices: [expect.stringMatching(/^Skipped row \d, with a note/)] });
    }
  });

  test("but a name on a row of its own heads the rows below", async () => {
    const rows = ["wk1", "week 2"].flatMap((id) => [id, ...sparseRows.map((row) => row.replace("wk1", ""))]);
    expect(await readingOf(table(rows))).toEqual({ instances: [plan, { ...plan, id: "week 2" }], notices: [] });
  });

  test("and a job without a workload is an error", async () => {
    expect((await readingOf(table([...sparseRows, ",,spare wheel"]))).instances).toEqual([
      "Row 7, column D (workload): workload must be a number above 0, but is empty",
    ]);
  });

  test("a title, units and a repeated header are named too, and empty rows are not", async () => {
    const rows = [",,,h,kWh", ...flatRows.toSpliced(2, 0, "", table([]).trim())];
    expect(await readingOf(`Plan for week 1\n\n${table(rows)}`)).toEqual({
      instances: [plan],
      notices: [
        "Skipped row 1, above the header",
        "Skipped row 4, with no numbers, under the header",
        "Skipped row 8, with the header again",
      ],
    });
  });
});
