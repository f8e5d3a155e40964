import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import { expect, test } from "vitest";
import { DECIMAL_BYTES, writeDecimal } from "../../src/formats/write/shortest-decimal.js";

const random = xoroshiro128plus(7);
const draw = () => uniformFloat64(random);
const anySize = () => (1 + draw()) * 2 ** Math.floor(-26 + 84 * draw());
const many = (make: () => number) => Array.from({ length: 200_000 }, make);

const view = new DataView(new ArrayBuffer(8));
function withNeighbours(value: number) {
  return [-2n, -1n, 0n, 1n, 2n].map((step) => {
    view.setFloat64(0, value);
    view.setBigInt64(0, view.getBigInt64(0) + step);
    return view.getFloat64(0);
  });
}

test.each<[string, () => number[]]>([
  ["numbers of every size", () => many(anySize)],
  ["short decimals", () => many(() => Number(anySize().toPrecision(1 + Math.floor(17 * draw()))))],
  ["ties: few binary digits", () => many(() => Math.floor(2 ** (53 * draw())) / 2 ** Math.floor(40 * draw()))],
  [
    "powers of ten and two",
    () =>
      Array.from({ length: 140 }, (_, at) => [Number(`1e${at - 70}`), 2 ** (at - 70)])
        .flat()
        .flatMap(withNeighbours),
  ],
  [
    "carries into the ninth digit",
    () =>
      many(() => Number(anySize().toPrecision(9)))
        .slice(0, 40_000)
        .flatMap(withNeighbours),
  ],
  [
    "the rest",
    () => [0, -0, 9, 10, 999, 1000, 9999, 10_000, 120_000, -1.5, 5e-324, Number.MAX_VALUE, -Math.PI * 1e-300],
  ],
])("writes %s as JSON.stringify does", (_, values) => {
  const bytes = Buffer.alloc(3 + DECIMAL_BYTES);
  const out = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const wrong = values().filter(
    (value) => bytes.toString("latin1", 3, writeDecimal(out, 3, value)) !== JSON.stringify(value),
  );
  expect(wrong).toEqual([]);
});
