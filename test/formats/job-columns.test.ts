// The wider model in tables: each job's own values, objectives, and instances with one agent.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import writeXlsxFile from "write-excel-file/node";
import { jsonLines } from "../support/instances.js";
import { example, readingOf, resultsOf } from "./helpers.js";
import {
  byJob,
  csvOf,
  flatRows,
  HEADER,
  plan,
  planWith,
  recordsOf,
  sheetOf,
  sparseRows,
  table,
  type TableRecord,
  withColumn,
  withoutNames,
} from "./plans.js";

const only = async (text: string | Uint8Array, columns?: Record<string, string>) => {
  const { instances, notices } = await readingOf(text, { columns });
  expect(instances).toHaveLength(1);
  return { instance: instances[0], notices };
};
const instanceOf = async (text: string | Uint8Array, columns?: Record<string, string>) =>
  (await only(text, columns)).instance;

/** Adds several first columns. */
const withColumns = (columns: Record<string, (string | number)[]>, rows = flatRows): string =>
  withColumn(
    Object.keys(columns).join(),
    rows.map((_, i) =>
      Object.values(columns)
        .map((cells) => cells[i] ?? "")
        .join(),
    ),
    rows,
  );

describe("the shared cases of the wider model", () => {
  const cases = readFileSync(new URL("../fixtures/cases/family.jsonl", import.meta.url), "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  const instances = cases.map(({ instance }) => instance);
  const withoutJobNames = (instance: any) => {
    for (const agent of Object.values<any>(instance.agents ?? {})) delete agent.jobNames;
    return instance;
  };
  const sizesOf = ({ agents }: any) => Object.values<any>(agents).map(({ workload }) => workload[0].length ?? 0);
  const matrices = instances.filter((instance) => sizesOf(instance).every((size) => size > 1 && size <= 10));
  const small = instances.filter(({ agents }) => agents.A.workload.length <= 30);

  test.each<[string, any[], boolean, (records: TableRecord[]) => string]>([
    ["a row for each job", small, false, csvOf],
    ["a row for each job and position", matrices, true, csvOf],
    ["records", small, false, jsonLines],
  ])("are the same as %s", async (_, chosen, isLong, write) => {
    expect(chosen.length).toBeGreaterThan(30);
    const read = await readingOf(write(chosen.flatMap((instance) => recordsOf(instance, { isLong }))));
    expect(read.instances.map((instance) => withoutJobNames(byJob(instance)))).toEqual(chosen.map(byJob));
  });

  test("reach their optima from a table", async () => {
    const solved = cases.filter(({ instance, expect: { cost } }) => cost && /^(one|blocks)-\d$/.test(instance.id));
    const results = await resultsOf(csvOf(solved.flatMap(({ instance }) => recordsOf(instance))));
    expect(results.length).toBeGreaterThan(10);
    for (const [i, result] of results.entries()) expect((result as any).cost / solved[i].expect.cost).toBeCloseTo(1, 5);
  });
});

describe("a column of the jobs' values", () => {
  test.each<[string, (string | number)[], unknown, unknown]>([
    ["each row", [1, 2, 3, 4, 4], [1, 2, 3], 4],
    ["some rows", ["", 2, "NA", "-", "5%"], [null, 2, null], [null, 0.05]],
    ["one agent's rows", ["", "", "", 4, 5], undefined, [4, 5]],
    ["the first row, beside none and inf", [1, "none", "", 4, "inf"], [1, null, null], [4, null]],
  ])("filled in %s", async (_, cells, A, B) => {
    const instance = planWith({ maxResource: A }, { maxResource: B });
    for (const rows of [flatRows, sparseRows]) {
      expect(await only(withColumn("Max resource (kW)", cells, rows))).toEqual({ instance, notices: [] });
    }
  });

  test("in an agent's first row alone is refused where the budget stands there alone too", async () => {
    expect(await instanceOf(withColumn("fixedTime", [2], sparseRows))).toBe(
      'Row 2, column A (fixedTime): only the first row of agent A has a fixedTime, which can be for the job "frame" or ' +
        "for all its jobs. For all, fill it in every row. For that job alone, write none in row 3",
    );
  });

  test("a script's None in every empty cell does not settle that", async () => {
    const rows = [sparseRows[0], ...sparseRows.slice(1).map((row) => row + ",None".repeat(11 - row.split(",").length))];
    expect(await instanceOf(withColumn("fixedTime", [2, "None", "None", "None", "None"], rows))).toContain(
      "only the first row",
    );
  });

  test("and is that job's, with a notice, where every row repeats the other values", async () => {
    expect(await only(withColumn("fixedTime", [2]))).toEqual({
      instance: planWith({ fixedTime: [2, null, null] }),
      notices: [
        "Read column A (fixedTime) in row 2 as that job's alone. For all of an agent's jobs, fill it in every row",
      ],
    });
  });

  test("in the agent's own row is for each job that says nothing", async () => {
    const rows = ["wk1,A,,,120,15,10,6,2,0.05,200", ",,frame,82", ...sparseRows.slice(1)];
    expect(await instanceOf(withColumn("fixedTime", [2, "", 3, "none"], rows))).toEqual(
      planWith({ fixedTime: [2, 3, null] }),
    );
  });

  test("is not taken from a row of sums", async () => {
    const rows = [...sparseRows.slice(0, 3), ",,Total,160.5", ...sparseRows.slice(3), ",,,"];
    expect(await only(withColumn("fixedTime", [1, 2, "", 3, "", 4, 7], rows))).toEqual({
      instance: planWith({ fixedTime: [1, 2, null] }, { fixedTime: [null, 4] }),
      notices: ["Skipped row 8, with a note and no job", "Skipped row 5, with a total or another summary"],
    });
  });

  test("in a workbook's merged cell is each covered job's", async () => {
    const zip = unzipSync(
      await writeXlsxFile(
        sheetOf(recordsOf(planWith({ fixedTime: [2, null, 3] }, { fixedTime: [4, null] }))),
      ).toBuffer(),
    );
    const column = String.fromCharCode(65 + sheetOf(recordsOf(planWith({ fixedTime: 1 })))[0].indexOf("fixedTime"));
    const merges = `<mergeCells><mergeCell ref="${column}2:${column}3"/><mergeCell ref="${column}5:${column}6"/></mergeCells>`;
    const sheet = "xl/worksheets/sheet1.xml";
    zip[sheet] = strToU8(strFromU8(zip[sheet]).replace("</sheetData>", `$&${merges}`));
    expect(await instanceOf(zipSync(zip))).toEqual(planWith({ fixedTime: [2, 2, 3] }, { fixedTime: 4 }));
  });

  test("in a long table stands in any of a job's rows, which must agree", async () => {
    const rows = ["wk1,A,frame,1,82,120,15,10,6,2,0.05", ",,,2,55", ",,lid,1,91", ",,,2,96"];
    const long = (cells: (string | number)[]) =>
      instanceOf(withColumn("fixedTime", cells, rows, HEADER.replace("job", "job,position").replace(",bound", "")));
    expect((await long([1, "", "", 2])).agents.A.fixedTime).toEqual([1, 2]);
    expect((await long([1, 1])).agents.A.fixedTime).toEqual([1, null]);
    expect(await long([1])).toContain("write none in row 4");
    expect(await long([1, 3, 2, 2])).toContain(
      'Row 3, column A (fixedTime): fixedTime of the job "frame" is 3 here but 1 in row 2',
    );
  });

  test.each<[string, string]>([
    [
      withColumn("fixedTime", [1, -2, 3]),
      'Row 3, column A (fixedTime): fixedTime of the job "lid" must be a number of 0 or more, but is -2. ' +
        "If this is a column of your own, use --column fixedTime=",
    ],
    [
      withColumn("maxResource", ["lots", 2, 3], withoutNames(flatRows)),
      'Row 2, column A (maxResource): maxResource of job A1 must be a number above 0, but is "lots". ' +
        "If this is a column of your own, use --column maxResource=",
    ],
    [
      withColumn("resourcePrice", [1, 1, 1, 1, "#REF!"]),
      'Row 6, column A (resourcePrice): resourcePrice of the job "wheel" must be a number of 0 or more, but is the spreadsheet error #REF!. ' +
        "If this is a column of your own, use --column resourcePrice=",
    ],
    [
      withColumns({ minResource: [1, 30, 1], maxResource: [20, 20, 20] }),
      'Row 3, column A (minResource): minResource of the job "lid" is 30, which is more than its maxResource of 20',
    ],
    [
      withColumns({ "Fixed time (h)": [1, 1, 1], "Fixed time (min)": [60, 60, 60] }),
      'Row 2, column B (Fixed time (min)): column A (Fixed time (h)) is also "fixedTime". Rename one',
    ],
  ])("has its faults named: %#", async (text, message) => {
    expect(await instanceOf(text)).toBe(message);
  });

  test("that first comes after the records that were searched for titles is not lost", async () => {
    const records = Array.from({ length: 8000 }, (_, id) => recordsOf({ ...plan, id })).flat();
    await expect(readingOf(jsonLines([...records, { ...records.at(-1), fixedTime: 2 }]))).rejects.toThrow(
      'the field "fixedTime" first comes in line 40001',
    );
  });
});

describe("different deterioration rates", () => {
  const withRates = (rates: (string | number)[]): string =>
    table(flatRows.map((row, i) => row.replace("0.05", String(rates[i]))));
  const notices = ["Read the different values in column J (deteriorationRate) as each job's own"];

  test.each<[number[], unknown, unknown]>([
    [
      [0.1, 0.2, 0, 0.4, 0.5],
      [0.1, 0.2, 0],
      [0.4, 0.5],
    ],
    [[0.1, 0.1, 0.1, 0.2, 0.2], 0.1, 0.2],
  ])("%j are the jobs' own, with a notice", async (rates, A, B) => {
    const instance = planWith({ deteriorationRate: A }, { deteriorationRate: B }, { deteriorationRate: undefined });
    expect(await only(withRates(rates))).toEqual({ instance, notices });
  });

  test.each([[[0.1, 0.2, 0.3, 0.4, ""]], [[0.1, "", "", 0.2, ""]]])(
    "%j are refused, as some rows have none",
    async (rates) => {
      expect(await instanceOf(withRates(rates))).toContain(
        "An instance has only one. To give each job or each agent its own, fill it in every row",
      );
    },
  );

  test("one rate is the instance's, however it is spelt and wherever it stands", async () => {
    expect(await only(withRates(["", "5%", "0.050", "", 0.05]))).toEqual({ instance: plan, notices: [] });
  });

  test("a bad one names its job", async () => {
    expect(await instanceOf(withRates([0.1, -1, 0.3, 0.4, 0.5]))).toContain(
      'Row 3, column J (deteriorationRate): deteriorationRate of the job "lid" must be',
    );
  });
});

describe("one agent, and values that are not needed", () => {
  const header = "agent,job,workload,objective,resourcePrice,kappa,deteriorationRate";
  const rows = ["A,frame,82,Makespan,2,1,0", "A,lid,55,,2,,"];

  test("need no bound, budget or cost rates", async () => {
    const A = { objective: "makespan", resourcePrice: 2, jobNames: ["frame", "lid"], workload: [82, 55] };
    expect(await only(table(rows, header))).toEqual({
      instance: { kappa: 1, deteriorationRate: 0, agents: { A } },
      notices: [],
    });
  });

  test.each<[string, string]>([
    [table(flatRows.slice(0, 3)), "no job for agent B. If A is its only agent, leave out the bound"],
    [table(flatRows.map((row) => row.replace(/200$/, ""))), "bound is empty in every row of this instance"],
    [table([...flatRows.slice(0, 3), "wk1,B,,,80"].map((row) => row.replace(/200$/, ""))), "no job for agent B"],
    [table(rows, header).replace("Makespan", "commonSum"), 'the table has no column "earlinessCost"'],
    [table(rows, header).replaceAll(",2,", ",,"), 'the table has no column "budget"'],
    [table(rows, header).replace("Makespan", "fastest"), "Row 2, column D (objective): objective must be"],
    [
      table([rows[0], "A,lid,55,slackSum,2"], header),
      'objective is "slackSum" here but "makespan" in row 2. An agent has only one',
    ],
  ])("are still missed where they are needed: %#", async (text, message) => {
    expect(await instanceOf(text)).toContain(message);
  });

  test("an objective may be written in words, and a misspelt one is the only fault", async () => {
    const withObjective = (text: string) => instanceOf(table(rows, header).replace("Makespan", text));
    expect((await withObjective("Total completion")).agents.A.objective).toBe("totalCompletion");
    expect(await withObjective("makespn")).toMatch(/^Row 2, column D \(objective\): objective must be .*"makespn".*$/);
  });

  test("a table without the column of agents is told to add it", async () => {
    await expect(readingOf(table(["frame,82,1"], "job,workload,kappa"))).rejects.toThrow(
      "If there is only one agent, add the column",
    );
  });

  test.each(["Line 4", "line\xa04", "line 4."])("a name mistyped as %j gets a notice", async (name) => {
    const flat = Array(3).fill(rows[0]);
    expect((await readingOf(withColumn("instance", ["line 4", name, "line 5"], flat, header))).notices).toEqual([
      `Read "line 4" and "${name}" (row 3) as different instances. If they are one, spell their names alike`,
    ]);
  });

  test("scenarios of one agent are not merged, and its kinds of job are no scenarios", async () => {
    const flat = (jobs: string[]) => jobs.map((job) => `A,${job},82,makespan,2,1,0`);
    const repeated = flat(["frame", "lid", "frame", "lid"]);
    for (const title of ["scenario", "week"]) {
      expect(await instanceOf(withColumn(title, [1, 1, 2, 2], repeated, header))).toContain(
        `--column instance=${title}`,
      );
    }
    const metals = ["steel", "steel", "steel", "brass", "brass", "brass"];
    const { agents } = await instanceOf(withColumn("metal", metals, flat(["a", "b", "c", "d", "e", "f"]), header));
    expect(agents.A.workload).toHaveLength(6);
  });
});

describe("a column of the user's own under a newer field's title", () => {
  test.each<[string, string[]]>([
    ["objective", ["Q3 target", "Q3 target", "", "none", "Q4"]],
    ["Objective", ["1290.7"]],
    ["Fixed time", ["yes", "no", "NA", "08:00", "no"]],
    ["maxResource", ["crane", "2 people"]],
    ["maxResource", ["none", "none"]],
    ["fixedTime", [""]],
  ])("%s is ignored as any other", async (title, cells) => {
    expect(await only(withColumn(title, cells))).toEqual({ instance: plan, notices: [`Ignored column A (${title})`] });
  });

  test("so are two of them", async () => {
    expect(await only(withColumns({ "Objective (en)": ["sales"], "Objective (de)": ["Umsatz"] }))).toEqual({
      instance: plan,
      notices: ["Ignored column A (Objective (en)) and column B (Objective (de))"],
    });
  });

  test.each<[string, (string | number)[], string]>([
    ["objective", ["makespn"], "To be read, column A (objective) must hold slackMax or"],
    ["fixedTime", [-2], "To be read, column A (fixedTime) must hold a number of 0 or more"],
    ["Maximum resource", [1, 2, 3], 'If column A (Maximum resource) is "maxResource", rename it'],
    ["objectives", ["makespan"], 'If column A (objectives) is "objective", rename it'],
  ])("a near miss under %s keeps its result, and gets a hint", async (title, cells, hint) => {
    const { instance, notices } = await only(withColumn(title, cells));
    expect(instance).toEqual(plan);
    expect(notices.toSorted()).toEqual(
      expect.arrayContaining([`Ignored column A (${title})`, expect.stringContaining(hint)]),
    );
  });

  test("beside a newer field that is read, a near miss is refused and other text is still ignored", async () => {
    const minResource = [5, 5, 5];
    expect(await instanceOf(withColumns({ minResource, maxResource: ["120 kW"] }))).toBe(
      'Row 2, column B (maxResource): maxResource of the job "frame" must be a number above 0, but is "120 kW". ' +
        "If this is a column of your own, use --column maxResource=",
    );
    expect(await instanceOf(withColumns({ minResource, objective: ["Q3 target"] }))).toEqual(
      planWith({ minResource: 5 }),
    );
  });

  test("--column says which it is", async () => {
    expect(await instanceOf(withColumn("fixedTime", [1, 2, 3]), { fixedTime: "" })).toEqual(plan);
    expect(await instanceOf(withColumn("Soak", [1, 2, 3]), { fixedTime: "Soak" })).toEqual(
      planWith({ fixedTime: [1, 2, 3] }),
    );
    expect(await instanceOf(withColumn("objective", ["Q3"]), { objective: "objective" })).toContain(
      "objective must be",
    );
  });

  test("a sheet that lists such values is still skipped", async () => {
    const data = [
      ["job", "objective", "fixedTime", "minResource", "maxResource"],
      ["frame", "x", 1, 2, 3],
    ];
    const zip = await writeXlsxFile([
      { sheet: "Plan", data: sheetOf(recordsOf(plan)) },
      { sheet: "Limits", data },
    ]).toBuffer();
    expect(await only(zip)).toEqual({
      instance: plan,
      notices: ['Skipped sheet "Limits", with no header of a table of instances'],
    });
  });
});

test("the furnace's plan keeps each job's limits", async () => {
  const { instance, notices } = await only(example("furnace.csv"));
  const [result]: any[] = await resultsOf(example("furnace.csv"));
  expect([notices, result.status, result.optimality]).toEqual([[], "solved", "global"]);
  for (const name of ["A", "B"]) {
    const { jobNames, minResource, maxResource } = instance.agents[name];
    expect(result.agents[name].jobs).toHaveLength(jobNames.length);
    for (const job of result.agents[name].jobs) {
      expect(job.resource).toBeGreaterThanOrEqual(minResource[jobNames.indexOf(job.name)]);
      expect(job.resource).toBeLessThanOrEqual(maxResource[jobNames.indexOf(job.name)]);
    }
  }
});
