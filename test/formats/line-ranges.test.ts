import fc from "fast-check";
import { expect, test } from "vitest";
import { readEntries } from "../../src/formats/read/entries.js";
import { RangeSplitter, splittingFrom, startOfLines } from "../../src/formats/read/json/line-ranges.js";
import { piecesOf, splitJson, splitPieces } from "../../src/formats/read/json/split.js";
import type { Entry } from "../../src/model/entry.js";

const ODD = [
  '{"id":"cut","a":[1,',
  '{"id":"open',
  '{\n "id": 1\n}',
  '{"a":1}{"b":2}',
  '{"a":\n{"b":1}\n}',
  "[",
  "]",
  '[{"a":1},',
  "",
  "# note",
  "/*",
  "*/",
  ' {"a":1}',
  '{"a":1},',
  '{"a":1}}',
  '"b":2}',
  "junk",
  '\ufeff{"a":1}',
  '{"a":\r1}',
];
const line = fc.oneof({ weight: 12, arbitrary: fc.nat(1e6).map((n) => `{"id":${n}}`) }, fc.constantFrom(...ODD));
const file = fc.record({
  lines: fc.array(line, { maxLength: 40, size: "max" }),
  mark: fc.constantFrom("", "\ufeff"),
  firstEnd: fc.constantFrom("\n", "\n", "\n", "\r\n", "\r"),
  lineEnd: fc.constantFrom("\n", "\r\n"),
  lastEnd: fc.constantFrom("", "\n"),
  name: fc.constantFrom("a.jsonl", "a.json"),
  rangeBytes: fc.integer({ min: 1, max: 150 }),
  readBytes: fc.integer({ min: 1, max: 300 }),
  leastBytes: fc.integer({ min: 0, max: 60 }),
  mostBytes: fc.integer({ min: 0, max: 60 }),
});

async function* reads(bytes: Buffer, size: number) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

/** What was read, and then the error that ended the reading. */
async function outcome(entries: AsyncIterable<Entry[]>, linesBefore = 0) {
  const found: string[] = [];
  try {
    for await (const group of entries)
      found.push(...group.map((entry) => `${entry.line! + linesBefore} ${entry.text.toString()}`));
  } catch (error) {
    found.push(String(error));
  }
  return found;
}

test("ranges, and the rest in one piece after an irregular one, give the entries of the whole file", async () => {
  const seen = { regular: 0, irregular: 0 };
  const property = fc.asyncProperty(
    file,
    async ({ lines, mark, firstEnd, lineEnd, lastEnd, name, rangeBytes, readBytes, leastBytes, mostBytes }) => {
      const bytes = Buffer.from(`${mark}{"id":0}${firstEnd}${lines.join(lineEnd)}${lastEnd}`);
      const from = (start: number, end: number, firstLine: number) =>
        outcome(splitJson(reads(bytes.subarray(start, end), readBytes), splittingFrom(name, firstLine)));
      const pieces = (start: number, end?: number) => {
        // One memory for all pieces, so that whatever holds on to an earlier one reads wrongly.
        const memory = Buffer.alloc(bytes.length);
        const room = { bufferFor: (length: number) => memory.subarray(0, length), leastBytes, mostBytes };
        return piecesOf(reads(bytes.subarray(start, end), readBytes), room);
      };
      const textStart = startOfLines(bytes, undefined)!;
      const found: string[] = [];
      let linesBefore = 0;
      for (let start = textStart; start < bytes.length; start += rangeBytes) {
        const splitter = new RangeSplitter({
          file: name,
          isFirst: start === textStart,
          start,
          end: Math.min(bytes.length, start + rangeBytes),
        });
        const counted = await outcome(splitter.split(pieces(splitter.readFrom)), linesBefore);
        const { marks, ending } = splitter;
        seen[ending === "irregular" ? "irregular" : "regular"]++;
        if (ending === "irregular") {
          found.push(...(await from(marks[0].offset, bytes.length, linesBefore + 1)));
          break;
        }
        for (const { offset, lines: before, entries } of marks) {
          expect(await from(offset, ending!.offset, linesBefore + before + 1)).toEqual(counted.slice(entries));
          const again = splitPieces(pieces(offset, ending!.offset), splittingFrom(name, linesBefore + before + 1));
          expect(await outcome(again)).toEqual(counted.slice(entries));
        }
        found.push(...counted);
        linesBefore += ending!.lines;
      }
      expect(found).toEqual(await outcome(readEntries(reads(bytes, 1000), { file: name })));
    },
  );
  await fc.assert(property, { seed: 20_261_220, numRuns: Number(process.env.FUZZ_RUNS ?? 1000) });
  expect(Math.min(seen.regular, seen.irregular)).toBeGreaterThan(100);
});
