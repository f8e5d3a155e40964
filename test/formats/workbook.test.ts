import { gzipSync } from "node:zlib";
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import { expect, test } from "vitest";
import writeXlsxFile, { type SheetData } from "write-excel-file/node";
import { workbookEntries } from "../../src/formats/read/workbook/read-workbook.js";
import { entriesOf, errorOf, example, flat, instancesOf, readingOf, resultsOf } from "./helpers.js";
import { sparseRows, table, withoutNames } from "./plans.js";

const csv = example("shifts.csv").toString();
const rows = csv
  .trim()
  .split("\n")
  .map((line) =>
    line.split(",").map((cell) => (cell === "" ? null : Number.isNaN(Number(cell)) ? cell : Number(cell))),
  );

function workbook(sheets: Record<string, SheetData>): Promise<Buffer> {
  return writeXlsxFile(Object.entries(sheets).map(([sheet, data]) => ({ sheet, data }))).toBuffer();
}

function edited(zip: Uint8Array, part: string, from: RegExp | string, to: string): Buffer {
  const parts = unzipSync(zip);
  return Buffer.from(zipSync({ ...parts, [part]: strToU8(strFromU8(parts[part]).replace(from, to)) }));
}

const plain = await workbook({ Jobs: rows });
/** Replaces the first instance's bound. */
const withBound = (cell: string): Buffer => edited(plain, "xl/worksheets/sheet1.xml", /<c r="M2".*?<\/c>/, cell);
const firstError = async (zip: Buffer): Promise<string | undefined> => errorOf((await resultsOf(zip))[0])?.message;

test("a workbook gives what its CSV gives, among notes, under a title, off the corner or gzipped", async () => {
  const expected = await instancesOf(csv);
  const moved = [["Week 14"], [], ...rows.map((cells) => [null, ...cells])];
  expect(await instancesOf(await workbook({ Notes: [["agent", "who owns it"]], Jobs: moved }))).toEqual(expected);
  expect(await instancesOf(gzipSync(plain))).toEqual(expected);
});

test("sheets without an instance column are instances named after them", async () => {
  const sheet = (from: number): SheetData => [rows[0], ...rows.slice(from, from + 5)].map((cells) => cells.slice(1));
  const zip = await workbook({ "early-shift": sheet(1), "late-shift": sheet(6) });
  expect(await instancesOf(zip)).toEqual(await instancesOf(csv));
});

test("one instance on two sheets is refused", async () => {
  expect(await firstError(await workbook({ Old: rows, New: rows }))).toContain(
    'began in another table (Sheet "Old", row 2)',
  );
});

test("a sheet with a broken header is not passed over", async () => {
  const broken = [rows[0].with(1, "who"), ...rows.slice(1)];
  await expect(entriesOf(await workbook({ One: rows, Two: broken }))).rejects.toThrow(/sheet "Two".*no column "agent"/);
});

test("a number cell is never in doubt, and a formula gives its saved value", async () => {
  const [instance] = await instancesOf(withBound('<c r="M2"><f>1234/1000</f><v>1.234</v></c>'));
  expect(instance).toMatchObject({ bound: 1.234 });
});

test.each([
  ['<c r="M2" t="e"><f>1/0</f><v>#DIV/0!</v></c>', "the spreadsheet error #DIV/0!"],
  ['<c r="M2"><f>G2*2</f><v></v></c>', "a formula with no saved value"],
  ['<c r="M2"><f>G2*2</f></c>', "a formula with no saved value"],
  ['<c r="M2" t="b"><v>1</v></c>', '"TRUE"'],
])("%s is refused", async (cell, found) => {
  const start = 'Sheet "Jobs", row 2, column M (bound): bound must be a number of 0 or more, but is';
  expect(await firstError(withBound(cell))).toContain(`${start} ${found}`);
});

test("the 0 that a program saves for a formula it cannot calculate is refused", async () => {
  const zip = withBound('<c r="M2"><f>G2*2</f><v>0</v></c>');
  expect(await instancesOf(zip)).toMatchObject([{ bound: 0 }, { bound: 25 }]);
  const flagged = edited(zip, "xl/workbook.xml", "</workbook>", '<calcPr fullCalcOnLoad="1"/></workbook>');
  expect(await firstError(flagged)).toContain("a formula with no saved value");
});

test("a number that became a date is refused", async () => {
  const date = { value: new Date("2026-05-01"), format: "dd.mm.yyyy" };
  const zip = await workbook({ Jobs: [rows[0], [...rows[1].slice(0, -1), date], ...rows.slice(2)] });
  expect(await firstError(zip)).toContain("but is the date 2026-05-01");
});

const SHEET = "xl/worksheets/sheet1.xml";
const RELATIONSHIPS = "xl/_rels/workbook.xml.rels";

function repacked(change: (name: string, xml: string) => [string, string | Uint8Array] | undefined): Buffer {
  const parts = Object.entries(unzipSync(plain)).map(([name, bytes]) => change(name, strFromU8(bytes)));
  const kept = parts.filter((part) => part !== undefined);
  return Buffer.from(zipSync(Object.fromEntries(kept.map(([name, xml]) => [name, Buffer.from(xml)]))));
}

const inProcess = async (zip: Buffer) =>
  (await flat(workbookEntries(zip, {}))).map(({ text, error }) => error?.message ?? JSON.parse(text.toString()));

test.each(
  Object.entries({
    "no addresses for rows": edited(plain, SHEET, /<row r="\d+"/g, "<row"),
    "no address for the first cells": edited(plain, SHEET, /<c r="[ABC]\d+"/g, "<c"),
    "no styles": repacked((name, xml) => (name === "xl/styles.xml" ? undefined : [name, xml])),
    "a style that is not there": edited(plain, SHEET, /<c r="M2"/, '<c s="99" r="M2"'),
    "a wrong dimension": edited(plain, SHEET, "<sheetData>", '<dimension ref="A1"/><sheetData>'),
    "absolute targets": edited(plain, RELATIONSHIPS, /Target="/g, 'Target="/xl/'),
    "targets that go up": edited(plain, RELATIONSHIPS, /Target="/g, 'Target="../xl/./'),
    "parts under other names": repacked((name, xml) => {
      const moved = (text: string, space: string) =>
        text
          .replaceAll("xl/", "book/")
          .replace("workbook.xml", "main.part")
          .replace("sheet1.xml", `Blätter${space}1.xml`);
      return [moved(name, " "), name.endsWith(".rels") ? moved(xml, "%20").replace("ä", "%C3%A4") : xml];
    }),
    "names in capitals, with backslashes": repacked((name, xml) => [name.toUpperCase().replaceAll("/", "\\"), xml]),
    "the strict format": repacked((name, xml) => [
      name,
      xml.replaceAll("schemas.openxmlformats.org/officeDocument/2006", "purl.oclc.org/ooxml/officeDocument"),
    ]),
    "prefixes and line breaks": repacked((name, xml) => [
      name,
      name.endsWith(".rels")
        ? xml
        : xml
            .replace(/<(\/?)(?=\w)/g, "<$1x:")
            .replaceAll("><", ">\n  <")
            .replace("xmlns=", "xmlns:x="),
    ]),
    "UTF-16": repacked((name, xml) => [name, Buffer.from(`\ufeff${xml}`, "utf16le")]),
    "inline text in runs, with a phonetic guide": edited(
      plain,
      SHEET,
      /<c r="A1".*?<\/c>/,
      '<c r="A1" t="inlineStr"><is><r><t>in&#115;t</t></r><r><t><![CDATA[an]]>_x0063_e</t></r><rPh><t>x</t></rPh></is></c>',
    ),
    "an empty text, and a number as a formula's text": edited(
      plain,
      SHEET,
      "</row></sheetData>",
      '<c t="s"/><c t="inlineStr"/><c t="str"><f>""</f></c></row></sheetData>',
    ),
    "a stray value in the far corner": edited(
      plain,
      SHEET,
      "</sheetData>",
      '<row><c r="XFD9999"><v>1</v></c></row></sheetData>',
    ),
  }),
)("a valid workbook is read with %s", async (_, zip) => {
  expect(zip).not.toEqual(Buffer.from(zipSync(unzipSync(plain))));
  expect(await inProcess(zip)).toEqual(await instancesOf(csv));
});

test.each([
  [repacked((name, xml) => (name === SHEET ? undefined : [name, xml])), 'the sheet "Jobs" is missing'],
  [
    repacked((name, xml) => (/sharedStrings/.test(name) ? undefined : [name, xml])),
    "A1 refers to a text that is missing",
  ],
  [edited(plain, SHEET, "</sheetData>", ""), `${SHEET} is not XML`],
  [edited(plain, SHEET, '<c r="M2"', '<c r="L2"'), "the cell L2 has two values"],
])("a damaged workbook is refused with its cause, case %#", async (zip, cause) => {
  await expect(inProcess(zip)).rejects.toThrow(cause);
});

test.each([
  ["0.00", false],
  ['0.0 "days"', false],
  ["#,##0\\ [$€-407];[Red]-0", false],
  ["0.00E+00", false],
  ["[$-409]d-mmm;@", true],
  ["yyyymmdd", true],
  ["[h]:mm:ss.0", true],
])("the format %s makes a date: %s", async (format, isDate) => {
  const zip = await workbook({ Jobs: rows.with(1, [...rows[1].slice(0, -1), { value: 150, format }]) });
  const [asDate, asNumber] = [
    expect.stringContaining(format.startsWith("[h]") ? "duration 3600:00:00" : "the date 1900-05-29"),
    expect.objectContaining({ bound: 150 }),
  ];
  expect((await inProcess(zip))[0]).toEqual(isDate ? asDate : asNumber);
});

test("a formula that sums up its column marks a summary, whatever it saved", async () => {
  const list = table(withoutNames(sparseRows)).trim().split("\n");
  const zip = await workbook({ Jobs: list.map((line) => line.split(",")) });
  const sum = '<row><c r="D7"><f>SUBTOTAL(109,$D$2:$D$6)</f><v>7</v></c></row></sheetData>';
  expect(await inProcess(edited(zip, SHEET, "</sheetData>", sum))).toEqual(await inProcess(zip));
});

test("what is skipped is said from the thread, and a user's columns reach it", async () => {
  const renamed = [["Week 14"], rows[0].with(0, "shift").concat("note"), ...rows.slice(1)];
  const zip = await workbook({ Notes: [["by", "planning"]], Empty: [], Jobs: renamed });
  expect(await readingOf(zip, { file: "plan.xlsx", columns: { instance: "shift" } })).toEqual({
    instances: await instancesOf(csv),
    notices: [
      'plan.xlsx: skipped sheet "Notes", with no header of a table of instances',
      'plan.xlsx: on sheet "Jobs", skipped row 1, above the header',
      'plan.xlsx: on sheet "Jobs", ignored column N (note)',
    ],
  });
});

test("no changed byte is misread", async () => {
  const stored = Buffer.from(zipSync(unzipSync(plain), { level: 0 }));
  const expected = await flat(workbookEntries(stored, {}));
  const accepted: unknown[] = [];
  for (let at = 0; at < stored.length; at += 7) {
    const changed = Buffer.from(stored).fill(stored[at] ^ 1, at, at + 1);
    const outcome = await flat(workbookEntries(changed, {})).catch((error: { code: string }) => error.code);
    if (outcome !== "unreadable_input") accepted.push(outcome);
  }
  expect(accepted).toEqual(accepted.map(() => expected));
  expect(accepted.length).toBeLessThan(stored.length / 14);
});

test("files that are no workbook, or only part of one", async () => {
  await expect(entriesOf(plain.subarray(0, -30))).rejects.toThrow("cut short or damaged");
  await expect(entriesOf(zipSync({ "plan.csv": strToU8(csv) }))).rejects.toThrow("not an .xlsx workbook");
  await expect(entriesOf(Buffer.from("d0cf11e0a1b11ae1", "hex"))).rejects.toThrow("old .xls workbook");
});

test("a small file that would unpack to a great size is refused", async () => {
  for (const address of ["ZZZZZZ99", "A99999999"]) {
    const far = `<row><c r="${address}"><v>1</v></c></row></sheetData>`;
    const sparse = edited(plain, "xl/worksheets/sheet1.xml", "</sheetData>", far);
    await expect(entriesOf(sparse)).rejects.toMatchObject({ code: "too_large" });
  }

  const declaring = (size: number): Buffer => {
    const zip = Buffer.from(plain);
    zip.writeUInt32LE(size, zip.lastIndexOf("xl/worksheets/sheet1.xml") - 46 + 24);
    return zip;
  };
  await expect(entriesOf(declaring(2 ** 30))).rejects.toMatchObject({ code: "too_large" });
  await expect(entriesOf(declaring(10))).rejects.toMatchObject({ code: "unreadable_input" });
});
