import { describe, expect, test } from "vitest";
import { parseColumns } from "../../src/formats/read/table/titles.js";
import { readingOf } from "./helpers.js";
import { flatRows, HEADER, OF_A, OF_B, plan, planWith, SETTINGS, sparseRows } from "./plans.js";
import { table, withColumn, withoutNames } from "./plans.js";

const read = async (text: string, ...specs: string[]) =>
  (await readingOf(text, { columns: parseColumns(specs) })).instances;

describe("a long table", () => {
  const matrices = {
    A: [
      [1, 2, 3],
      [4, 5, 6],
      [7, 8, 9.5],
    ],
    B: [
      [10, 11],
      [12, 13],
    ],
  };
  const wide = planWith({ workload: matrices.A }, { workload: matrices.B });
  const cells = (["A", "B"] as const).flatMap((agent) =>
    matrices[agent].flatMap((row, job) =>
      row.map((workload, i) => ({ agent, job: plan.agents[agent].jobNames[job], position: i + 1, workload })),
    ),
  );
  const long = (list: Record<string, string | number>[], title = "position") =>
    table(
      list.map(({ id = "wk1", agent, job, position, workload }) =>
        [id, agent, job, position, workload, agent === "A" ? OF_A : OF_B].join(),
      ),
      `instance,agent,job,${title},workload,${SETTINGS}`,
    );
  const emptyThird = ["axle", "wheel"].map((job) => ({ agent: "B", job, position: 3, workload: "" }));

  test.each(
    Object.entries({
      "by job": long(cells),
      "by position": long(cells.toSorted((a, b) => a.position - b.position)),
      "from 0": long(cells.map((cell) => ({ ...cell, position: cell.position - 1 }))),
      "with merged cells for the jobs": long(cells.map((cell) => (cell.position > 1 ? { ...cell, job: "" } : cell))),
      "as R melts it": long(cells.map((cell) => ({ ...cell, position: `V${cell.position}` }))),
      "in ordinals": long(cells.map((cell) => ({ ...cell, position: ["1st", "2nd", "3rd"][cell.position - 1] }))),
      "as pandas melts it": long([...cells, ...emptyThird].map((cell) => ({ ...cell, position: `w${cell.position}` }))),
      "titled Pos.": long(cells, "Pos."),
    }),
  )("%s", async (_, text) => {
    expect(await readingOf(text)).toEqual({ instances: [wide], notices: [] });
  });

  test("whose names have an accent in both of its encodings", async () => {
    const [instance] = await read(long(cells).replace("axle", "e\u0301").replace("axle", "\u00e9"));
    expect(instance.agents.B.workload).toEqual(matrices.B);
  });

  test("with a sum for each job", async () => {
    const sum = { agent: "A", job: "frame Total", position: "", workload: 6 };
    expect(await readingOf(long(cells.toSpliced(3, 0, sum)))).toEqual({
      instances: [wide],
      notices: ["Skipped row 5, with a total or another summary"],
    });
  });

  test("of two instances whose rows are mixed", async () => {
    const both = cells.flatMap((cell) => [cell, { ...cell, id: "wk2" }]);
    expect(await read(long(both))).toEqual([wide, { ...wide, id: "wk2" }]);
  });

  test.each([
    [
      cells.toSpliced(4, 1),
      'Row 5, column D (position): agent A has 3 jobs, so each needs positions 1 to 3, but "lid" has no workload for position 2',
    ],
    [[...cells, cells[0]], 'Row 15, column D (position): the job "frame" also has position 1 in row 2'],
    [
      [...cells, { ...emptyThird[0], workload: 5 }],
      'Row 15, column D (position): agent B has 2 jobs, so each needs positions 1 to 2, but "axle" also has position 3',
    ],
    [
      cells.with(1, { ...cells[1], workload: -2 }),
      "Row 3, column E (workload): workload must be a number above 0, but is -2",
    ],
    [
      cells.with(1, { ...cells[1], position: 1.5 }),
      'Row 3, column D (position): position must be a whole number, but is "1.5"',
    ],
    [cells.map((cell) => ({ ...cell, job: "" })), "use --column job=TITLE"],
    [cells.map((cell) => ({ ...cell, job: `${cell.job} ${cell.position}` })), "give the rows of a job the same name"],
  ])("is refused, case %#", async (list, message) => {
    expect(await read(long(list))).toEqual([expect.stringContaining(message)]);
  });

  test("under another title is refused until the user says which it is", async () => {
    const text = long(cells, "time slot");
    expect(await read(text)).toEqual([expect.stringMatching(/^Row 3, column D .*--column position='time slot'/)]);
    expect(await read(text, "position=time slot")).toEqual([wide]);
    expect((await read(text, "position="))[0].agents.A.workload).toEqual(matrices.A.flat());
  });

  test("under another title is noticed with a row lost, or with one agent as a list", async () => {
    const listed = [...cells.slice(0, 9), ...emptyThird.map((cell) => ({ ...cell, position: "", workload: 7 }))];
    for (const list of [cells.toSpliced(4, 1), listed, listed.toReversed()]) {
      expect(await read(long(list, "rank"))).toEqual([expect.stringContaining("--column position=rank")]);
    }
  });

  test("a column of positions that numbers a list is the user's own", async () => {
    const rows = flatRows.map((row) => row.replace(/lid|hinge/, "frame"));
    expect(await readingOf(withColumn("position", [1, 2, 3, 1, 2], rows))).toEqual({
      instances: [planWith({ jobNames: ["frame", "frame", "frame"] })],
      notices: ["Ignored column A (position)"],
    });
  });
});

describe("rows that can be several instances", () => {
  const bare = flatRows.map((row) => row.replace("wk1,", ""));
  const header = HEADER.replace("instance,", "");
  const renamed = bare.map((row) => row.replace(/,(?=[a-z])/, ",new "));
  const unnamed = withoutNames(flatRows).map((row) => row.replace("wk1,", ""));
  const weeks = [...Array(5).fill("wk1"), ...Array(5).fill("wk2")];

  test.each([
    ["scenario", [...bare, ...renamed]],
    ["Run no.", [...bare, ...renamed]],
    ["Woche", [...bare, ...bare]],
    ["Woche", [...bare, ...renamed]],
    ["Woche", [...unnamed, ...unnamed]],
    ["Woche", [...bare, ...bare.map((row) => row.replace(/200$/, "300"))]],
  ])("under %s are refused until the user says which they are, case %#", async (title, rows) => {
    const text = withColumn(title, weeks, rows, header);
    expect(await read(text)).toEqual([
      expect.stringMatching(/^Row 7, column A .*"wk1" and "wk2".*--column instance=\S+/),
    ]);
    expect(await read(text, `instance=${title}`)).toMatchObject(
      [plan, plan].map((_, i) => ({ id: `wk${i + 1}`, kappa: 2 })),
    );
  });

  test("are one if the user says so", async () => {
    const [instance] = await read(withColumn("scenario", weeks, [...bare, ...bare], header), "instance=");
    expect(instance.agents.B.workload).toEqual([64, 40, 64, 40]);
  });

  test("beside a column of instances, and under merged cells", async () => {
    const text = withColumn("scenario", ["low", "", "", "", "", "high"], [...flatRows, ...flatRows]);
    expect(await read(text)).toEqual([expect.stringContaining("give each its own name in column B (instance)")]);
  });

  test("with their rows mixed", async () => {
    const text = withColumn(
      "Woche",
      bare.flatMap(() => ["x", "y"]),
      bare.flatMap((row) => [row, row]),
      header,
    );
    expect(await read(text)).toEqual([expect.stringContaining("--column instance=Woche")]);
  });

  test("as tables pasted one under another", async () => {
    const nameForgotten = sparseRows.map((row) => row.replace("wk1", "").replace(/,(?=[a-z])/, ",new "));
    const pasted = [sparseRows, nameForgotten].map((rows) => table([...sparseRows, ...rows]));
    for (const text of [table(bare, header).repeat(2), ...pasted]) {
      expect(await read(text)).toEqual([expect.stringContaining("the jobs begin again here")]);
    }
  });

  test("a column that only groups the jobs leaves them one instance", async () => {
    const metals = ["steel", "brass", "steel", "brass", "steel"];
    expect(await readingOf(withColumn("Metal", metals))).toEqual({
      instances: [plan],
      notices: ["Ignored column A (Metal)"],
    });
    const { instances, notices } = await readingOf(withColumn("Metal", metals, bare, header));
    expect(instances).toEqual([{ ...plan, id: undefined }]);
    expect(notices[0]).toBe(
      "Read all rows as one instance. If column A (Metal) tells instances apart, use --column instance=TITLE",
    );
    expect(await read(withColumn("scenario", weeks, bare, header))).toEqual([{ ...plan, id: undefined }]);
  });

  test("nor does a title such as problem split named jobs of a named instance, unless they repeat", async () => {
    const problems = ["rust", "dent", "rust", "dent", "rust"];
    expect(await read(withColumn("problem", problems))).toEqual([plan]);
    const repeating = flatRows.map((row) => row.replace("lid", "frame").replace("wheel", "axle"));
    expect(await read(withColumn("problem", problems, repeating))).toEqual([
      expect.stringContaining("can be different instances"),
    ]);
  });

  test("an id that numbers the rows gives one message", async () => {
    const text = withColumn("id", [1, 2, 3, 4, 5], bare, header);
    await expect(read(text)).rejects.toThrow("column A (id) is different in every row");
    expect(await read(text, "instance=")).toEqual([{ ...plan, id: undefined }]);
    await expect(read(withColumn("id", [1, 2, 3, 1, 2], bare, header))).rejects.toThrow("seems to number rows");
  });

  test("under the title name are refused", async () => {
    const text = withColumn("name", weeks, [...bare, ...bare], header.replace("job", "part"));
    expect(await read(text)).toEqual([expect.stringMatching(/^Row 7, column A .*--column instance=name/)]);
    expect(await read(text, "instance=name", "job=part")).toEqual([plan, { ...plan, id: "wk2" }]);
  });
});

describe("position factors", () => {
  const factors = [1, 0.9, 0.8, 1, 0.9];
  const expected = planWith({ positionFactors: [1, 0.9, 0.8] }, { positionFactors: [1, 0.9] });

  test.each(["Pos. factor", "positional factor", "Position weight", "Positionsfaktor", "factor per position"])(
    "under %s are read",
    async (title) => expect(await read(withColumn(title, factors))).toEqual([expected]),
  );

  test.each(["factor", "Learning factor", "g"])(
    "under %s are refused until the user says which they are",
    async (title) => {
      const text = withColumn(title, factors);
      expect(await read(text)).toEqual([expect.stringMatching(/^Row 3, column A .*--column positionFactor=/)]);
      expect(await read(text, `positionFactor=${title}`)).toEqual([expected]);
      expect(await read(text, "positionFactor=")).toEqual([plan]);
    },
  );

  test.each(["factor", "g"])("in percent under %s are noticed too", async (title) => {
    const text = withColumn(title, ["100%", "90%", "80 %", "100%", "90%"]);
    expect(await read(text)).toEqual([expect.stringContaining("can be the position factors")]);
    expect(await read(text, `positionFactor=${title}`)).toEqual([expected]);
  });

  test("keep the rows' order beside a column of positions, if they show that it is theirs", async () => {
    const beside = (list: number[]) =>
      readingOf(
        withColumn(
          "position,positionFactor",
          [2, 3, 1, 2, 1].map((position, i) => `${position},${list[i]}`),
        ),
      );
    expect(await beside(factors)).toEqual({ instances: [expected], notices: ["Ignored column A (position)"] });
    expect((await beside([2, 2, 2, 1, 1])).instances).toEqual([
      planWith({ positionFactors: [2, 2, 2] }, { positionFactors: [1, 1] }),
    ]);
  });

  test("are refused where a column of positions gives them another order", async () => {
    const text = withColumn("position,positionFactor", ["2,0.9", "1,1", "3,0.8", "1,1", "2,0.9"]);
    expect(await read(text)).toEqual([expect.stringMatching(/^Row 3, column A .*Sort the rows by position/)]);
  });
});

describe("a user's own column", () => {
  test.each(["Metal", "Meta2", "Mets", "Clocks", "Click", "Methods", "Jab", "Insurance", "Safety factor", "Effort"])(
    "%s is ignored, and that is said",
    async (title) => {
      const reading = await readingOf(withColumn(title, [3, 1.5, "x", 2, 2]));
      expect(reading).toEqual({ instances: [plan], notices: [`Ignored column A (${title})`] });
    },
  );

  test("whose title holds a field's name is theirs if it has other values too", async () => {
    expect(await read(withColumn("Forecast method", ["exact", "rough"]))).toEqual([plan]);
  });

  test.each([
    ["methd", "published", "method"],
    ["Solver method", "Published", "method"],
    ["clok", "machine", "clock"],
  ])("%s above %s is taken for a slip", async (title, value, field) => {
    expect(await read(withColumn(title, [value]))).toEqual([expect.stringContaining(`Did you mean "${field}"?`)]);
    expect(await read(withColumn(title, [value]), `${field}=`)).toEqual([plan]);
  });
});

describe("columns that the user names", () => {
  const german = table(flatRows, HEADER.replace("instance,agent,job,workload", "Fall,Kunde,Auftrag,Aufwand (h)"));
  const specs = ["instance=Fall", "agent=kunde", "job=Auftrag", "workload=Aufwand"];

  test("can be all of the header, and yield to nothing", async () => {
    expect(await read(german, ...specs)).toEqual([plan]);
    expect(await readingOf(withColumn("line", Array(5).fill("L4")), { columns: { instance: "line" } })).toEqual({
      instances: [{ ...plan, id: "L4" }],
      notices: ["Ignored column B (instance)"],
    });
  });

  test("must be there, unless the table has the field under its proper title", async () => {
    await expect(read(german, ...specs.with(0, "instance=Woche"))).rejects.toThrow('no column is called "Woche"');
    await expect(read(german)).rejects.toThrow("use --column agent=TITLE");
    expect(await read(table(flatRows), ...specs)).toEqual([plan]);
  });

  test.each([
    [["instance"], "such as instance=scenario"],
    [["instanse=x"], "Did you mean instance?"],
    [["job=a", "job=b"], "job is given a column twice"],
    [["job=a", "meta=a"], '"a" is given to two fields'],
  ])("%j is refused", (given, message) => {
    expect(() => parseColumns(given)).toThrow(message);
  });
});
