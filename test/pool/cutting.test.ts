import { expect, test } from "vitest";
import { cutFile, readRange } from "../../src/pool/file-ranges.js";
import { chunksIn, Cutter, usualLimit } from "../../src/shared/codec/chunker.js";
import { searchMs, workOfText } from "../../src/shared/codec/work.js";
import { useFile } from "../support/fixtures.js";
import { collect, instances } from "../support/instances.js";

const entryOf = (instance: object) => ({ text: Buffer.from(JSON.stringify(instance)) });
const search = { ...instances(1, 20)[0], clock: "machine", interleave: true };

test("a chunk ends at whichever limit comes first: of instances, of bytes or of time", () => {
  const sizes = (count: number, make: () => { text: Buffer }) =>
    [...chunksIn(Array.from({ length: count }, make), usualLimit())].map(({ length }) => length);
  expect(sizes(1001, () => ({ text: Buffer.alloc(10) }))).toEqual([500, 500, 1]);
  expect(sizes(5, () => ({ text: Buffer.alloc(200_000) }))).toEqual([2, 2, 1]);
  expect(sizes(2, () => entryOf(search))).toEqual([1, 1]);
});

test("a limit may grow with the work of the earlier chunks", () => {
  const cutter = new Cutter((earlierMs) => ({ count: Infinity, bytes: Infinity, ms: earlierMs + 1.5 }));
  const ended = Array.from({ length: 16 }, () => cutter.add(workOfText(0, 1))?.count);
  expect(ended.filter(Boolean)).toEqual([1, 2, 4, 8]);
});

test("a search is known in any spelling that the readers take, and not by words in users' text", () => {
  const text = JSON.stringify(search);
  const of = (changed: string) => searchMs({ text: Buffer.from(changed) });
  expect(of(text)).toBeCloseTo(5 + 4e-4 * 40 ** 3);
  const alike = [
    text.replace("true", '"Yes"').replace("machine", "Machine"),
    text.replace("true", "[true]"),
    text.replace('"kappa"', '/* a note */ "kappa"').replace(/}$/, ",}"),
    JSON.stringify({ meta: { interleave: false, workload: [[[1, 2], [3]], [4]], note: 'a "[" b' }, ...search }),
  ];
  expect(alike.map(of)).toEqual(alike.map(() => of(text)));
  expect(of(JSON.stringify({ meta: { interleave: true }, ...search, interleave: undefined }))).toBe(0);
});

test("threads take the ranges of a file, also with interleave turned off, but none that holds a search", async () => {
  const plain = instances(2500, 1).map((instance) => ({ ...instance, interleave: false }));
  const ranges = await collect(cutFile(useFile([...plain, search]), 0));
  const read = await Promise.all(ranges.map((range) => readRange(range, {})));
  expect(ranges.map(({ line, instances: count }) => [line, count])).toEqual([
    [1, 1000],
    [1001, 1000],
    [2001, 501],
  ]);
  expect(read.map((entries) => entries?.at(-1)!.line)).toEqual([1000, 2000, undefined]);
});
