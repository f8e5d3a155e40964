import { writeFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import readXlsxFile from "read-excel-file/node";
import { describe, expect, test } from "vitest";
import { resultColumns, resultRows } from "../../src/formats/write/columns.js";
import { csvRow, dialectOf } from "../../src/formats/write/csv.js";
import type { Column, Value } from "../../src/formats/write/table.js";
import type { Layout } from "../../src/formats/write/render.js";
import { encodeTable } from "../../src/formats/write/encode-table.js";
import { encodeXlsx } from "../../src/formats/write/xlsx.js";
import type { Result, SolvedResult } from "../../src/model/result.js";
import { encodeResults } from "../../src/pool/encode-results.js";
import { packResults } from "../../src/shared/codec/result-blocks.js";
import { solveAt } from "../../src/solver/solve.js";
import { useDuckDb } from "../support/duckdb.js";
import { all, small } from "./helpers.js";

const { pathOf, query } = await useDuckDb();

const varied = ["bound", "interleave", "method"];
const results: Result[] = [
  {
    ...solveAt({ ...small('=Früh, "b" <&> 😀'), meta: { week: 14 } }, 0),
    varied: { bound: 60.125, interleave: false, method: "exact" },
  },
  solveAt({ ...small(7), method: "published" }, 1),
  solveAt({ ...small("007"), bound: 0 }, 2),
  { index: 3, status: "invalid", error: { code: "syntax_error", message: "a;=1,=2", file: "in.jsonl", line: 4 } },
  { index: 4, status: "cancelled" },
];

async function* each<T>(items: T[]) {
  yield* items;
}
const joined = async (pieces: AsyncIterable<Uint8Array>) => Buffer.concat(await all(pieces));

function encoded(layout: Partial<Layout>, blocks = [results]) {
  const packed = blocks.map((block) => ({ first: block[0].index, packed: packResults(block) }));
  return joined(encodeResults(each(packed), { format: "csv", jobs: false, varied, ...layout }));
}

const titlesOf = (jobs: boolean) => resultColumns({ jobs, varied }).map(({ name }) => name);
const rowsOf = (jobs: boolean) => [...resultRows(results, { jobs, varied })];

describe.each([false, true])("with jobs: %s", (jobs) => {
  test("the CSV writer keeps to the list of columns", async () => {
    expect((await encoded({ jobs })).toString()).toBe([titlesOf(jobs), ...rowsOf(jobs)].map(csvRow).join(""));
  });

  test("DuckDB reads the CSV's columns from Parquet, typed and to the last digit", async () => {
    const path = pathOf(`results-${jobs}.parquet`);
    writeFileSync(path, await encoded({ format: "parquet", jobs }));
    const types = Object.fromEntries(
      (await query(`DESCRIBE FROM '${path}'`)).map((row) => [row.column_name, row.column_type]),
    );
    expect(Object.keys(types)).toEqual(titlesOf(jobs));
    expect(types).toMatchObject({
      index: "BIGINT",
      id: "VARCHAR",
      bound: "DOUBLE",
      interleave: "BOOLEAN",
      method: "VARCHAR",
      cost: "DOUBLE",
      line: "BIGINT",
    });
    const read = await query(`FROM '${path}'`);
    const asText = (row: unknown[]) =>
      row.map((value) => ((value ?? undefined) === undefined ? null : String(value as Value)));
    expect(read.map((row) => asText(Object.values(row)))).toEqual(rowsOf(jobs).map(asText));
    expect(read[0]).toMatchObject({ id: results[0].id, cost: (results[0] as SolvedResult).cost, meta: '{"week":14}' });
  });

  test("a workbook holds numbers as numbers and text as text", async () => {
    const [sheet, ...more] = await readXlsxFile(await encoded({ format: "xlsx", jobs }));
    expect(more).toEqual([]);
    expect(sheet.data).toEqual([titlesOf(jobs), ...rowsOf(jobs).map((row) => row.map((value) => value ?? null))]);
  });
});

test.each(["parquet", "xlsx"] as const)("the bytes of %s do not depend on how results arrive", async (format) => {
  const oneByOne = results.map((result) => [result]);
  expect(await encoded({ format }, oneByOne)).toEqual(await encoded({ format }));
});

describe("Parquet", () => {
  test("holds each type at its edges, and ranges by which a query finds its rows", async () => {
    const columns = (["integer", "number", "boolean", "text"] as const).map((type) => ({ name: `a ${type}`, type }));
    const rows = Array.from({ length: 21 }, (_, row): Value[] =>
      row % 5 === 2
        ? [undefined, undefined, undefined, undefined]
        : [(row - 3) * 2 ** 31, -row / 3, row % 3 === 0, `${"a".repeat(2 * row)}${row % 2 ? "ü😀" : ""}`],
    );
    const path = pathOf("types.parquet");
    writeFileSync(path, await joined(encodeTable(columns, each([rows]), { format: "parquet" })));
    const asWritten = (value: Value | bigint | null) =>
      typeof value === "bigint" ? Number(value) : (value ?? undefined);
    expect((await query(`FROM '${path}'`)).map((row) => Object.values(row).map(asWritten))).toEqual(rows);
    const ranges = await query(
      `SELECT stats_min_value::DOUBLE AS least, stats_max_value::DOUBLE AS most FROM parquet_metadata('${path}') LIMIT 2`,
    );
    expect(ranges).toEqual([
      { least: -3 * 2 ** 31, most: 17 * 2 ** 31 },
      { least: -20 / 3, most: 0 },
    ]);
  });

  test("without results has the same schema", async () => {
    writeFileSync(pathOf("none.parquet"), await encoded({ format: "parquet" }, []));
    writeFileSync(pathOf("some.parquet"), await encoded({ format: "parquet" }));
    expect(await query(`FROM '${pathOf("none.parquet")}'`)).toEqual([]);
    expect(await query(`DESCRIBE FROM '${pathOf("none.parquet")}'`)).toEqual(
      await query(`DESCRIBE FROM '${pathOf("some.parquet")}'`),
    );
  });

  test("is given a row group at a time, while rows still come", async () => {
    let made = 0;
    function* rows() {
      while (made < 70_000) yield [made++, made % 3 === 0 ? undefined : made / 8];
    }
    const columns: Column[] = [
      { name: "n", type: "integer" },
      { name: "x", type: "number" },
    ];
    const [pieces, madeAt] = [[] as Uint8Array[], [] as number[]];
    for await (const piece of encodeTable(columns, each([rows()]), { format: "parquet" })) {
      pieces.push(piece);
      madeAt.push(made);
    }
    expect([...new Set(madeAt)]).toEqual([65_536, 70_000]);
    writeFileSync(pathOf("long.parquet"), Buffer.concat(pieces));
    const check = `SELECT count(*) AS rows, count(*) FILTER (n = file_row_number AND x = (n + 1) / 8) AS right`;
    expect(await query(`${check} FROM read_parquet('${pathOf("long.parquet")}', file_row_number = true)`)).toEqual([
      { rows: 70_000n, right: 46_667n },
    ]);
  });
});

describe("past a spreadsheet's limits", () => {
  const columns: Column[] = [
    { name: "id", type: "text" },
    { name: "text", type: "text" },
  ];
  async function written(rows: Value[][], limits = {}) {
    const notices: string[] = [];
    const bytes = await joined(encodeXlsx(columns, each([rows]), (notice) => notices.push(notice), limits));
    return { sheets: await readXlsxFile(bytes), notices };
  }

  test("rows go on in the next sheet", async () => {
    const { sheets, notices } = await written(
      [1, 2, 3, 4, 5].map((id) => [id, "x"]),
      { sheetRows: 3 },
    );
    expect(sheets.map(({ sheet, data }) => [sheet, ...data.map(([id]) => id)])).toEqual([
      ["Results", "id", 1, 2],
      ["Results 2", "id", 3, 4],
      ["Results 3", "id", 5],
    ]);
    expect(notices).toEqual([expect.stringContaining('"Results 2"')]);
  });

  test("a long text stands whole at the end of its row, and a long id keeps its digits", async () => {
    const long = `${"a".repeat(32_766)}😀${"b".repeat(40_000)}`;
    const { sheets, notices } = await written([
      [1234567890123456, long],
      [2, "c".repeat(32_767)],
    ]);
    const [, [id, pointer, ...pieces], [, fitting]] = sheets[0].data as string[][];
    expect([id, pointer, fitting.length]).toEqual(["1234567890123456", "Too long for one cell: see C2:E2", 32_767]);
    expect(pieces.map((piece) => piece.length)).toEqual([32_766, 32_767, 7235]);
    expect(pieces.join("")).toBe(long);
    expect(notices).toEqual([expect.stringMatching(/^text in row 2 is longer than the 32,767/)]);
  });

  test("a file too large for its format is refused", async () => {
    await expect(written([[1, "x"]], { fileBytes: 100 })).rejects.toMatchObject({ code: "too_large" });
  });
});

describe("CSV for a locale", () => {
  test.each([
    ["de", ";,"],
    ["pt_BR.UTF-8", ";,"],
    ["de-CH", ";."],
    ["es-MX", ",."],
    ["ar", ",."],
  ])("%s has the delimiter and decimal mark %j", (locale, marks) => {
    expect(Object.values(dialectOf(locale)).join("")).toBe(marks);
  });

  test.each(["xx", "German", ""])("%j is refused", (locale) => {
    expect(() => dialectOf(locale)).toThrow(/is unknown\. Give a language/);
  });

  test("English is the plain CSV behind a byte-order mark", async () => {
    expect((await encoded({ locale: "en" })).toString()).toBe(`\ufeff${(await encoded({})).toString()}`);
  });

  test("German has decimal commas, and no formula wherever it is split", async () => {
    const rows = parse<Record<string, string>>(await encoded({ locale: "de" }), {
      bom: true,
      delimiter: ";",
      columns: true,
    });
    const cost = String((results[0] as SolvedResult).cost).replace(".", ",");
    expect(rows[0]).toMatchObject({ id: `'${results[0].id}`, bound: "60,125", cost });
    expect(rows[3]).toMatchObject({ file: "in.jsonl", message: "a;'=1,'=2" });
  });
});

test("users' text stays text in an HTML table", async () => {
  const html = await joined(
    encodeTable([{ name: "id", type: "text" }], each([[["<script>&lt;"]]]), { format: "html" }),
  );
  expect(html.toString()).toContain("<td>&#60;script&#62;&#38;lt;</td>");
});
