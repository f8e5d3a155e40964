import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { readEntries } from "../../src/formats/read/entries.js";
import { readResults } from "../../src/formats/read/results.js";
import { adjustEntries, parseVariations } from "../../src/formats/read/vary.js";
import { resultColumns, resultRows } from "../../src/formats/write/columns.js";
import type { Value } from "../../src/formats/write/table.js";
import { encodeTable, type TableFormat } from "../../src/formats/write/encode-table.js";
import { encodeXlsx } from "../../src/formats/write/xlsx.js";
import { OBJECTIVES } from "../../src/model/choices.js";
import type { SolvedResult, SolvedSummary } from "../../src/model/result.js";
import { summaryOf } from "../../src/model/result-views.js";
import { solveEntry } from "../../src/pool/solve-entry.js";
import { verifyAll } from "../../src/pool/verify/verify-all.js";
import { packageFile } from "../../src/shared/package-file.js";
import { generateInstances } from "../../src/solver/generate.js";
import { solveAt } from "../../src/solver/solve.js";
import { verify } from "../../src/solver/verify/verify.js";
import { all, flat, inReads, paper, small } from "../formats/helpers.js";
import { instances, jsonLines } from "../support/instances.js";

type Input = string | Uint8Array;

function verdictsOf(given: Input, results: Input, tolerance?: number) {
  const claims = readResults(inReads(results), "results", { tables: true });
  return all(verifyAll(readEntries(inReads(given)), claims, { overrides: {}, variations: [], tolerance }));
}

const outcomeOf = async (given: Input, results: Input) =>
  (await verdictsOf(given, results)).map(({ violations }) => violations[0]?.code ?? "ok");
const allOk = (count: number) => Array.from({ length: count }, () => "ok");

async function* once<T>(item: T) {
  yield item;
}

/** The results of a batch as a table that a test can rearrange. */
async function tableOf(batch: unknown[], jobs: boolean, vary: string[] = []) {
  const [given, variations] = [jsonLines(batch), parseVariations(vary)];
  const results = (await flat(adjustEntries(readEntries(inReads(given)), {}, variations))).map(solveEntry);
  const varied = variations.map(({ path }) => path);
  const [columns, rows] = [resultColumns({ jobs, varied }), [...resultRows(results, { jobs, varied })]];
  const placeOf = (title: string) => columns.findIndex(({ name }) => name === title);
  const written = async (lines = rows, as: TableFormat = { format: "csv" }) =>
    Buffer.concat(await all(encodeTable(columns, once(lines), as)));
  const sortedBy = (title: string) => {
    const keyOf = (row: Value[]) => row[placeOf(title)] ?? 0;
    return rows.toSorted((a, b) => Number(keyOf(a) > keyOf(b)) - Number(keyOf(a) < keyOf(b)));
  };
  const changed = (title: string, change: (value: Value) => Value) =>
    rows.map((row) => row.with(placeOf(title), change(row[placeOf(title)])));
  return { given, columns, rows, written, sortedBy, changed };
}

describe("files that spreadsheets and pandas saved", () => {
  const saved = (name: string) => readFileSync(packageFile(`test/fixtures/saved-results/${name}`));

  test.each(["ids-lose-zeros-in-libreoffice.csv", "results-saved-as-xlsx.xlsx", "rows-sorted-by-agent.csv"])(
    "%s is valid",
    async (name) => {
      expect(await outcomeOf(saved(name.replace(/\w+$/, "instances.csv")), saved(name))).toEqual(allOk(2));
    },
  );

  test("rounded figures fail, and pass at the tolerance that their verdicts name but not below it", async () => {
    const files = [saved("rounded-to-10-digits.instances.jsonl"), saved("rounded-to-10-digits.csv")] as const;
    const named = { valid: false, passingTolerance: 1e-8, notes: [expect.stringContaining("--tolerance 1e-8")] };
    expect(await verdictsOf(...files)).toMatchObject([named, named, named, named]);
    expect((await verdictsOf(...files, 1e-8)).map(({ valid }) => valid)).toEqual([true, true, true, true]);
  });

  test("no tolerance is offered for a schedule that is simply wrong", async () => {
    const result = solveAt(small(), 0) as SolvedResult;
    const [verdict] = await verdictsOf(jsonLines([small()]), jsonLines([{ ...result, cost: 2 * result.cost }]));
    expect([verdict.valid, verdict.passingTolerance, verdict.notes]).toEqual([false, undefined, []]);
  });
});

describe.each([false, true])("our own tables, with jobs: %s", (jobs) => {
  const batch = [...paper, small("a,=1"), { ...small(1.5), kappa: -1 }];
  const formats: TableFormat[] = [
    { format: "csv" },
    { format: "csv", locale: "de" },
    { format: "xlsx" },
    { format: "parquet" },
  ];

  test.each(formats)("are valid as %j, unless a figure was changed", async (as) => {
    const { given, rows, written, changed } = await tableOf(batch, jobs, ["bound=60.125,2000", "interleave=false"]);
    expect(await outcomeOf(given, await written(rows, as))).toEqual(allOk(12));
    const dearer = changed("cost", (cost) => cost && Number(cost) + 1);
    const outcome = await outcomeOf(given, await written(dearer, as));
    expect(outcome.filter((_, at) => at % 2 === 1)).toEqual([...allOk(5).fill("misreported"), "ok"]);
  });

  test.each(formats)("of the wider model are valid as %j, unless a part of a cost was changed", async (as) => {
    const { kappa, deteriorationRate, agents } = small();
    const wider = OBJECTIVES.flatMap((objective) => {
      const A = { ...agents.A, objective, fixedTime: 0.5, minResource: 1, resourcePrice: 0.1 };
      return [
        { kappa, deteriorationRate, agents: { A } },
        { kappa, deteriorationRate, bound: 1e6, agents: { A, B: agents.B } },
      ];
    });
    const { given, rows, written, changed, sortedBy } = await tableOf([small(), ...wider], jobs);
    expect(await outcomeOf(given, await written(rows, as))).toEqual(allOk(13));
    expect(await outcomeOf(given, await written(sortedBy(jobs ? "agent" : "cost"), as))).toEqual(allOk(13));
    const dearer = changed(jobs ? "costsResource" : "costsResourceA", (cost) => cost && Number(cost) + 1);
    expect(await outcomeOf(given, await written(dearer, as))).toEqual(["ok", ...allOk(12).fill("misreported")]);
  });

  test("are valid sorted by any column, even without ids", async () => {
    const nameless = instances(4, 4).map((instance) => ({ ...instance, id: undefined }));
    const { given, columns, written, sortedBy } = await tableOf(nameless, jobs, ["kappa=1,2"]);
    for (const { name } of columns) {
      expect([name, await outcomeOf(given, await written(sortedBy(name).toReversed()))]).toEqual([name, allOk(8)]);
    }
  });

  test("are valid over several sheets, and with long texts in pieces", async () => {
    const { given, columns, rows } = await tableOf(
      [...generateInstances({ count: 3, jobs: 60, seed: 1, family: "list" })],
      jobs,
    );
    const pieces = encodeXlsx(columns, once(rows), undefined, { sheetRows: jobs ? 100 : 3, cellCharacters: 50 });
    expect(await outcomeOf(given, Buffer.concat(await all(pieces)))).toEqual(allOk(3));
  });
});

test("Parquet of ours in which a bit has flipped is refused", async () => {
  const { given, rows, written } = await tableOf([small()], true);
  const bytes = await written(rows, { format: "parquet" });
  bytes[bytes.indexOf("solved")] ^= 1;
  await expect(outcomeOf(given, bytes)).rejects.toThrow("a page fails its checksum");
});

describe("sorted rows", () => {
  test("find each other from far apart", async () => {
    const { given, written, sortedBy } = await tableOf(instances(1100, 10), true);
    expect(await outcomeOf(given, await written(sortedBy("agent")))).toEqual(allOk(1100));
  });

  test("do not hide a missing row or a second result", async () => {
    const { given, rows, written, sortedBy } = await tableOf([small("a"), small("b")], true);
    expect(await outcomeOf(given, await written(sortedBy("job").slice(1)))).toEqual(["missing_job", "ok"]);
    expect(await outcomeOf(given, await written([...rows, ...rows.slice(0, 5)]))).toEqual([
      "ok",
      "surplus_result",
      "ok",
    ]);
  });
});

describe("ids that a spreadsheet took for values", () => {
  const ids = ["007", "7", "1.10", "1.1", "true", "1234567890123456789"];
  const batch = ids.map((id, at) => ({ ...small(id), kappa: 1 + at / 4 }));
  const asSaved = (id: Value) => (id === "true" ? "TRUE" : Number(Number(id).toPrecision(15)));

  test.each([[[]], [["bound=1e6,2e6"]]])("find their instances, varied by %j", async (vary) => {
    const { given, written, changed } = await tableOf(batch, true, vary);
    expect(await outcomeOf(given, await written(changed("id", asSaved)))).toEqual(allOk(6 * (vary.length + 1)));
  });

  test("yield to the very same id, where there is no index", async () => {
    const results = batch.map((instance) => ({ ...solveAt(instance, 0), index: undefined }));
    expect(await outcomeOf(jsonLines(batch), jsonLines(results.toReversed()))).toEqual(allOk(6));
    expect(
      await outcomeOf(
        jsonLines([batch[2], batch[0]]),
        jsonLines([
          { ...results[0], id: 7 },
          { ...results[2], id: "1.2" },
        ]),
      ),
    ).toEqual(["ok", "surplus_result", "missing_result"]);
  });
});

describe("a summary", () => {
  const summary = summaryOf(solveAt(paper[0], 0)) as SolvedSummary;
  const withA = (fields: object) => ({
    ...summary,
    agents: { ...summary.agents, A: { ...summary.agents.A, ...fields } },
  });

  test("has the sequence in place of the jobs, and its figures are checked", () => {
    expect(summary.agents.A).toEqual({
      cost: summary.cost,
      slack: expect.any(Number),
      sequence: [6, 4, 2, 1, 7, 5, 3],
    });
    expect(verify(paper[0], summary)).toMatchObject({
      valid: true,
      gap: 0,
      notes: [expect.stringContaining("summary")],
    });
    expect(verify(paper[0], withA({ cost: 500 })).violations).toMatchObject([
      { code: "misreported", path: "agents.A.cost" },
    ]);
  });

  test("is not called valid if it cannot be replayed", () => {
    for (const other of [withA({ sequence: [4, 6, 2, 1, 7, 5, 3] }), { ...summary, order: "BA" }]) {
      expect(verify(paper[0], other)).toMatchObject({ valid: false, violations: [{ code: "no_schedule" }] });
    }
  });
});
