import { gzipSync } from "node:zlib";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { inSlices } from "../../src/formats/read/bytes.js";
import { Notation } from "../../src/formats/read/table/cell.js";
import { readCsv } from "../../src/formats/read/table/read-csv.js";
import { entriesOf, errorOf, flat, inReads, instancesOf, resultsOf, small } from "./helpers.js";

const HEADER =
  "instance,agent,job,w1,w2,workload,budget,earlinessCost,tardinessCost,slackCost,kappa,deteriorationRate,bound";
const rowsOf = (id: string): string[] => [
  `${id},A,frame,82,55.5,,100,15,10,6,2,0.05,2000`,
  `${id},A,lid,91,96,,,,,,,,`,
  `${id},B,,,,13,80,7,8,8,,,`,
  `${id},B,,,,92,,,,,,,`,
  `${id},B,,,,64,,,,,,,`,
];
const [first, second] = [rowsOf("Größe"), rowsOf("y")];
const table = (...rows: string[]): string => `${[HEADER, ...rows].join("\n")}\n`;
const clean = table(...first, ...second);
const semicolons = clean.replaceAll(",", ";").replaceAll(".", ",");
const eachLine = (change: (cells: string[], row: number) => string[]): string =>
  clean
    .trim()
    .split("\n")
    .map((line, row) => change(line.split(","), row).join())
    .join("\n");

const FORMS: Record<string, string | Buffer> = {
  clean,
  "a byte-order mark and CRLF": `\ufeff${clean.replaceAll("\n", "\r\n")}`,
  "carriage returns alone": clean.replaceAll("\n", "\r"),
  "Excel's Unicode text": iconv.encode(clean.replaceAll(",", "\t"), "utf-16le", { addBOM: true }),
  "Windows-1252": iconv.encode(semicolons, "cp1252"),
  gzip: gzipSync(clean),
  "semicolons and decimal commas": semicolons,
  "a sep line": `sep=;\n${semicolons}`,
  "thousands points": semicolons.replaceAll("2000", "2.000"),
  "thousands commas": clean.replaceAll("2000", '"2,000"'),
  "percent and currency": clean.replaceAll("0.05", "5%").replaceAll(",15,", ",$15.00,"),
  "headers in other spellings": clean.replace(
    HEADER,
    HEADER.toUpperCase().replaceAll("COST", " Cost (€) ").replace("W2", "w_2"),
  ),
  "a header cell of two lines": clean.replace("budget", '"Budget\n(kWh)"'),
  "a title and empty rows": `Plan; week 14, agent list\n\n${table(...first, "", ",,,", "  ", ...second)}`,
  "a row of units": table(",,,h,h,h,kWh,€/h,€/h,€/h,-,1/h,€", ...first, ...second),
  "a total": table(...first, ...second, "Total,,,346,303,338,,,,,,,"),
  "two files joined": table(...first) + table(...second),
  "quotes and spaces": eachLine((cells) => cells.map((cell) => ` "${cell}" `)),
  "columns reversed": eachLine((cells) => cells.toReversed()),
  "a column of notes": eachLine((cells, row) => [...cells, row === 0 ? "notes" : '5" pipe']),
  "a delimiter after each row": eachLine((cells, row) => (row === 0 ? cells : [...cells, ""])),
  "short rows": clean.replace(/,+$/gm, ""),
  "merged cells": clean.replace(/^.*?,A,lid/gm, ",,lid").replace(/^.*?,B(?=,,,,[96])/gm, ","),
  "instances mixed": table(...first.flatMap((row, i) => [row, second[i]])),
  "a value repeated in another form": clean.replace("lid,91,96,,,,,,,,", "lid,91,96,,1e2,,,,2.0,,2000"),
  "a row of settings": clean.replace(",2,0.05,2000", ",,,").replace("Größe,A", "Größe,,,,,,,,,,2,0.05,2000\nGröße,A"),
};

describe("tables as people save them", () => {
  test.each(Object.keys(FORMS))("%s", async (name) => {
    expect(await instancesOf(FORMS[name])).toEqual([small("Größe"), small("y")]);
    expect(await entriesOf(FORMS[name], {}, [1])).toEqual(await entriesOf(FORMS[name]));
  });

  test("optional columns, and no instance column", async () => {
    const text = [
      "agent,workload,position factor,budget,earlinessCost,tardinessCost,slackCost,kappa,deteriorationRate,bound,Method,clock,minLastShare,meta",
      'A,3,1,10,1,2,3,2,0,50,Exact,machine,0.25,"{""week"":14}"',
      "a,4,0.5",
      "B,5,,20,4,5,6",
    ];
    expect(await instancesOf(text.join("\n"))).toEqual([
      {
        meta: { week: 14 },
        kappa: 2,
        deteriorationRate: 0,
        bound: 50,
        method: "exact",
        clock: "machine",
        minLastShare: 0.25,
        agents: {
          A: {
            budget: 10,
            earlinessCost: 1,
            tardinessCost: 2,
            slackCost: 3,
            workload: [3, 4],
            positionFactors: [1, 0.5],
          },
          B: { budget: 20, earlinessCost: 4, tardinessCost: 5, slackCost: 6, workload: [5] },
        },
      },
    ]);
  });
});

describe("a bad cell names its row, column and cause, and spares other instances", () => {
  test.each([
    ["91,96", "91,-96", "Row 3, column E (w2): workload must be a number above 0, but is -96"],
    ["91,96", ",96", "Row 3, column D (w1): workload must be a number above 0, but is empty"],
    ["91,96", "91,", "Row 3, column E (w2): agent A has 2 jobs, so each needs w1 to w2, but this row fills 1"],
    [",13,", ",,", "Row 4, column F (workload): workload must be a number above 0, but is empty"],
    [",92,", ",,", "Row 5, column F (workload): workload must be a number above 0, but is empty"],
    [",92,", ",about 92,", 'Row 5, column F (workload): workload must be a number above 0, but is "about 92"'],
    [",92,", ",#REF!,", "but is the spreadsheet error #REF!"],
    [",92,", ",1e999,", "but is Infinity"],
    [",92,,", ",92,81,", "Row 5, column G (budget): budget is 81 here but 80 in row 4. An agent has only one"],
    [",0.05,", ",,", "Row 2, column L (deteriorationRate): deteriorationRate is empty in every row"],
    [",A,lid", ",C,lid", 'Row 3, column B (agent): agent must be A or B, but is "C"'],
    [",B,,,,64", ",,,,,64", "Row 6, column B (agent): agent must be A or B, but is empty"],
    ["Größe,B,,,,64", ",B,,,,64", "Row 6, column A (instance): it is empty"],
    ["91,96,", "91,96,5", "Row 3, column F (workload): fill either workload or w1, w2, …, not both"],
    ["91,96", "91,96,5", "Row 3, column N: the row has 14 cells and the header 13"],
    [
      /,B,,,,92(.*\n.*?),B,/,
      ',B,"x,,,92$1,B,y"',
      "Row 5, column C (job): a quote opens here and runs over the next rows",
    ],
    [/(.*,B,.*\n){3}/, "", "Row 2, column B (agent): this instance has no job for agent B"],
  ])("%s as %s", async (from, to, message) => {
    const [bad, good, ...rest] = await resultsOf(clean.replace(from, to), { file: "plan.csv" });
    expect(bad).toMatchObject({ id: "Größe", status: "invalid", error: { file: "plan.csv" } });
    expect(errorOf(bad)?.message).toContain(message);
    expect([good.status, rest]).toEqual(["solved", []]);
  });

  test("the error carries the field's path and the row", async () => {
    const [result] = await resultsOf(`Title\n\n${clean.replace("91,96", "91,0")}`);
    expect(errorOf(result)).toMatchObject({ code: "invalid_instance", path: "agents.A.workload[1][1]", line: 5 });
  });

  test("two instances of one name are not merged", async () => {
    const [result] = await resultsOf(table(...first, ...second, ...first));
    expect(errorOf(result)?.message).toContain('the job "frame" is also in row 2');
  });

  test("too many jobs", async () => {
    const [result] = await resultsOf(table(...first, ...Array<string>(2000).fill(first[1])));
    expect(errorOf(result)).toMatchObject({ code: "limit_exceeded", line: 2005 });
  });
});

describe("a table that cannot be read throws", () => {
  test.each([
    [clean.replace("agent", "who"), 'the header in row 1 has no column "agent"'],
    [clean.replace("bound", "bonud"), 'column M is called "bonud". Did you mean "bound"?'],
    [clean.replace("w2", "w3"), '"w2" is missing'],
    [clean.replace("bound", "Kappa"), 'columns K and M are both "kappa"'],
    [clean.replace("lid", '"lid'), "row 3 opens a quote that is never closed"],
    [HEADER, "a header but no rows"],
    ["Dear all,\nsee attached", "neither JSON nor a table"],
    [iconv.encode(table(...rowsOf("Линия")), "cp1251"), "Save the file as UTF-8"],
  ])("case %#", async (input, message) => {
    const reading = entriesOf(input);
    await expect(reading).rejects.toMatchObject({ code: "unreadable_input" });
    await expect(reading).rejects.toThrow(message);
  });
});

describe("a table longer than the window", () => {
  const ids = Array.from({ length: 2000 }, (_, i) => `i${i}`);
  const read = (...rows: string[]) => flat(readCsv(inSlices(inReads(table(...rows))), {}, 1000));

  test("comes out whole and in order", async () => {
    const entries = await read(...ids.flatMap(rowsOf));
    expect(entries.map(({ text }) => JSON.parse(text.toString()) as unknown)).toEqual(ids.map((id) => small(id)));
  });

  test("is refused if an instance comes back after it has left", async () => {
    await expect(read(...ids.flatMap(rowsOf), "i3,B,,,,5")).rejects.toThrow('row 10002 belongs to the instance "i3"');
  });
});

describe("numbers", () => {
  test.each([
    ["12,5", 12.5],
    ["0,125", 0.125],
    ["1234,567", 1234.567],
    ["1,234.5", 1234.5],
    ["1.234,5", 1234.5],
    ["1.234.567", 1234567],
    ["1\u00a0234,5", 1234.5],
    ["1'234", 1234],
    ["1,5E+03", 1500],
    ["１２．５", 12.5],
    ["0,7 %", 0.007],
    ["12 €", 12],
    ...["1,23,4", "1.2.3", "1,234,5", "12 5", "0x10", "10²", "NaN", "5 kg", "1/2", "€"].map((text) => [
      text,
      undefined,
    ]),
  ] as [string, number | undefined][])("%s is %s", (text, value) => {
    expect(new Notation(false).read(text)).toBe(value);
  });

  const bound = async (delimiter: string, rate: string, text: string): Promise<unknown> => {
    const file = table(...first)
      .replace("55.5", "55")
      .replaceAll(",", delimiter);
    const [instance] = await instancesOf(file.replace("0.05", `"${rate}"`).replace("2000", `"${text}"`));
    return (instance as { bound?: number }).bound ?? (instance as { message: string }).message;
  };

  test.each([
    [",", "0", "1.234", 1.234],
    [",", "0.5", "1,234", 1234],
    [",", "0,5", "1.234", 1234],
    [";", "0,5", "1,234", 1.234],
    [";", "0.5", "1.234", 1.234],
  ])("between %j, beside %s, %s is %d", async (delimiter, rate, text, value) => {
    expect(await bound(delimiter, rate, text)).toBe(value);
  });

  test.each([
    [",", "1,234"],
    [";", "1,234"],
    [";", "1.234"],
    ["\t", "1.234"],
  ])("between %j and with no evidence, %s is refused", async (delimiter, text) => {
    expect(await bound(delimiter, "0", text)).toContain(`Row 2, column M (bound): "${text}" can mean 1234 or 1.234`);
  });

  test("evidence counts from further down, unless it conflicts", async () => {
    const text = semicolons.replace("55,5", "55").replace("0,05", "0").replace("2000", "2.000");
    expect(await instancesOf(text)).toMatchObject([{ bound: 2000 }, { bound: 2000 }]);
    expect(errorOf((await resultsOf(text.replace("55,5", "55.5")))[0])?.message).toContain("both decimal marks");
  });
});
