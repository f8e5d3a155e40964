import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import writeXlsxFile from "write-excel-file/node";
import { readEntries } from "../../src/formats/read/entries.js";
import { readResults, type ResultSource } from "../../src/formats/read/results.js";
import { verifyAll } from "../../src/pool/verify/verify-all.js";
import { entriesOf, Grouping } from "../../src/report/compare/read-run.js";
import { packageFile } from "../../src/shared/package-file.js";
import { all, inReads } from "../formats/helpers.js";

const sample = (name: string): Buffer => readFileSync(packageFile(`test/fixtures/cells/${name}`));

/** Each verdict's first violation, and the reader's notices. */
async function outcomeOf(results: string | Uint8Array, source?: ResultSource) {
  const notices: string[] = [];
  const claims = readResults(inReads(results), undefined, {
    tables: true,
    onNotice: (text) => notices.push(text),
    ...source,
  });
  const instances = readEntries(inReads(sample("results-instances.csv")));
  const verdicts = await all(verifyAll(instances, claims, { overrides: {}, variations: [] }));
  return { codes: verdicts.map(({ violations }) => violations[0]?.code ?? "ok"), notices };
}

const [OK, MISREPORTED] = [
  ["ok", "ok"],
  ["misreported", "misreported"],
];
const linesOf = (name: string): string[] => sample(name).toString().trim().split(/\r?\n/);
const bare = linesOf("verify-total-row.clean.csv");
const doubled = linesOf("verify-cost-with-unit.csv");
const csv = (lines: string[]): string => `${lines.join("\n")}\n`;

test.each([
  ["verify-cost-with-unit.csv", MISREPORTED, []],
  ["verify-column-order.csv", OK, []],
  ["verify-na.csv", OK, []],
  ["verify-quoted-numbers.jsonl", OK, []],
  ["verify-total-row.csv", OK, ["Skipped row 14, with a total or another summary"]],
  ["compare-nested-results.parquet", OK, []],
])("verify reads %s", async (name, codes, notices) => {
  expect(await outcomeOf(sample(name))).toEqual({ codes, notices });
});

test("a wrong figure in quotes is still checked", async () => {
  const text = sample("verify-quoted-numbers.jsonl").toString().replace('"111.09', '"112.09');
  expect((await outcomeOf(text)).codes).toEqual(["misreported", "ok"]);
});

test.each(["compare-id-cost-table.csv", "compare-nested-results.parquet"])("compare reads %s", async (name) => {
  const costsIn = async (file: string) => {
    const results = readResults(inReads(sample(file)), file, { tables: true, costsOnly: true });
    return (await all(entriesOf({ name: file, results }, new Grouping([])))).map(([{ id, status, cost }]) => [
      id,
      status,
      cost,
    ]);
  };
  expect(await costsIn(name)).toEqual(await costsIn("results-left.jsonl"));
});

describe("titles", () => {
  test("a column that is not checked is named", async () => {
    expect(await outcomeOf(csv(doubled).replace("cost (EUR)", "price"))).toEqual({
      codes: OK,
      notices: ["Ignored column E (price)"],
    });
  });

  test("two columns for one field are refused", async () => {
    await expect(outcomeOf(csv(bare.with(0, `${bare[0]},cost,Cost (EUR)`)))).rejects.toThrow(
      'columns E and F are both "cost"',
    );
  });

  test("may have units and other names for the id", async () => {
    const rows = [...bare.slice(7), ...bare.slice(1, 7)];
    expect(await outcomeOf(csv(["Instance name,Agent,Job,Resource [kWh]", ...rows]))).toEqual({
      codes: OK,
      notices: [],
    });
  });

  test("in any order, a bound is varied if one id has several, or if the user says so", async () => {
    const under = (bound: number) => bare.slice(1).map((row) => `${bound},${row}`);
    const header = `bound,${bare[0]}`;
    expect((await outcomeOf(csv([header, ...under(500), ...under(600)]))).codes).toEqual([...OK, ...OK]);
    expect((await outcomeOf(csv([header, ...under(100)]))).codes).toEqual(OK);
    expect((await outcomeOf(csv([header, ...under(100)]), { varied: ["bound"] })).codes).toEqual(["over_bound", "ok"]);
  });
});

describe("rows", () => {
  test.each([
    "north,A,Total,100",
    "north,A Total,,100",
    "north Total,,,180",
    "Total,,13,180",
    "north,,,180",
    "Checked on Monday",
    bare[0],
  ])("%s is skipped, and that is said", async (row) => {
    expect(await outcomeOf(csv(bare.toSpliced(7, 0, row)))).toEqual({
      codes: OK,
      notices: [expect.stringMatching(/^Skipped row 8,/)],
    });
  });

  test.each(["north,A,,100", "north,#N/A,#N/A,#N/A", "north,,,,999"])("%s is not", async (row) => {
    const { codes, notices } = await outcomeOf(csv(bare.with(0, `${bare[0]},cost`).toSpliced(7, 0, row)));
    expect([codes[0] === "ok", codes[1], notices]).toEqual([false, "ok", []]);
  });

  test("a title, units and a column with no title are named too", async () => {
    const rows = ["Week 3", `${bare[0]},order,`, ",,,kWh", ...bare.slice(1).map((row) => `${row},ab,7`)];
    expect(await outcomeOf(csv(rows))).toEqual({
      codes: OK,
      notices: [
        "Skipped row 1, above the header",
        "Skipped row 3, with no numbers, under the header",
        "Ignored column F",
      ],
    });
  });

  test("under a merged agent, a job called Total is a job", async () => {
    const rows = bare.map((row, at) => (at === 2 ? `${row.replace(",A,", ",,")},Total` : `${row},name`));
    expect(await outcomeOf(csv(rows))).toEqual({ codes: OK, notices: [] });
  });

  test("may start with R's row names", async () => {
    expect(await outcomeOf(csv(bare.map((row, at) => (at > 0 ? `${at},${row}` : row))))).toEqual({
      codes: OK,
      notices: [],
    });
  });

  test("of ids and costs lose only their total", async () => {
    const text = "id,cost\nStd A,1\nb,12 euros\nTotal,13\nChecked on Monday\n";
    expect(await all(readResults(inReads(text), undefined, { tables: true, costsOnly: true }))).toMatchObject([
      { value: { id: "Std A", cost: 1 } },
      { value: { id: "b", cost: "12 euros" } },
    ]);
  });

  test("an empty id or agent is the one above", async () => {
    const sparse = bare.map((row, at) =>
      [0, 1, 7].includes(at) ? row : row.replace(/^\w+,\w/, [5, 9].includes(at) ? ",B" : ","),
    );
    expect(await outcomeOf(csv(sparse))).toEqual({ codes: OK, notices: [] });
  });

  test("a merged cell holds for each of its rows", async () => {
    const rows = doubled.map((row, at) =>
      row.split(",").map((value, column) => {
        if (at === 0 || (column > 0 && column < 4)) return value;
        return at % 6 === 1 ? { value, rowSpan: 6 } : null;
      }),
    );
    expect(await outcomeOf(await writeXlsxFile(rows).toBuffer())).toEqual({ codes: MISREPORTED, notices: [] });
  });
});
