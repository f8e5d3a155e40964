import fc from "fast-check";
import { expect, test } from "vitest";
import { renderResult } from "../../src/formats/write/render.js";
import type { Result } from "../../src/model/result.js";
import { renderBlock } from "../../src/pool/encode-results.js";
import { decodeChunk, encodeChunk } from "../../src/shared/codec/chunk.js";
import { Chunker } from "../../src/shared/codec/chunker.js";
import { ResultPacker } from "../../src/shared/codec/packed-results.js";
import { parseRedisUrl } from "../../src/shared/redis/address.js";
import { unpackResults } from "../../src/shared/codec/result-blocks.js";
import { instances, jsonLines, solved } from "../support/instances.js";

const seeded = { seed: 20_261_220, numRuns: 300 };
const anyText = fc.string({ unit: "binary" });

function packed(results: Result[], mayShorten: boolean) {
  const packer = new ResultPacker(0, mayShorten);
  for (const result of results) packer.add(result);
  return packer.finish();
}

test.for([
  [255, 11, 45],
  [256, 8, 39],
])(
  "with %i jobs, a short record saves %i bytes of each and %i more, and only it needs version 2",
  ([jobs, saved, more]) => {
    const results = solved(instances(1, jobs).map((instance) => ({ ...instance, bound: 1e200 })));
    const [short, full] = [packed(results, true), packed(results, false)];
    expect([short[0], full[0], full.length - short.length]).toEqual([2, 1, 2 * jobs * saved + more]);
    expect([...unpackResults({ first: 0, packed: short })]).toEqual(results);
  },
);

test("packed results come back, and are written, as the same JSON text", () => {
  const variant = fc.record({
    seed: fc.nat(1000),
    jobs: fc.integer({ min: 1, max: 9 }),
    name: fc.option(anyText),
    fields: fc.record(
      {
        id: fc.oneof(anyText, fc.integer()),
        meta: fc.jsonValue({ maxDepth: 2 }),
        method: fc.constantFrom("exact", "published"),
        clock: fc.constantFrom("agent", "machine"),
        minLastShare: fc.constantFrom(1e-9, 0.01, 0.9),
        bound: fc.constantFrom(0, 100, 1e200),
        deteriorationRate: fc.constantFrom(0, 2, 1e60),
      },
      { requiredKeys: [] },
    ),
  });
  fc.assert(
    fc.property(fc.array(variant, { maxLength: 8 }), fc.boolean(), (variants, mayShorten) => {
      const results = solved(
        variants.map(({ seed, jobs, name, fields }) => {
          const [instance] = instances(1, jobs, seed);
          if (name !== null) instance.agents.B.jobNames = Array.from({ length: jobs }, (_, job) => name + job);
          return { ...instance, ...fields };
        }),
      );
      const block = { first: 0, packed: packed(results, mayShorten) };
      expect(jsonLines([...unpackResults(block)])).toBe(jsonLines(results));
      const { text } = renderBlock({ block, layout: { format: "jsonl", jobs: false, varied: [] } });
      expect(Buffer.from(text).toString()).toBe(jsonLines(results));
      const layout = { format: "csv" as const, jobs: false, varied: ["bound"] };
      expect(Buffer.from(renderBlock({ block, layout }).text).toString()).toBe(
        results.map((result) => renderResult(result, layout)).join(""),
      );
    }),
    seeded,
  );
});

test("a chunk keeps every field of its entries", () => {
  const entry = fc.record(
    {
      text: fc.uint8Array().map((bytes) => Buffer.from(bytes)),
      file: fc.constantFrom("a.json", "ü.csv"),
      line: fc.integer({ min: 1 }),
      varied: fc.constantFrom({ bound: 1 }, { method: "exact" }),
      overrides: fc.constant({ clock: "machine" as const }),
      error: fc.constant({ code: "syntax_error" as const, message: "cut" }),
    },
    { requiredKeys: ["text"], noNullPrototype: true },
  );
  fc.assert(
    fc.property(fc.array(entry, { minLength: 1 }), (entries) => {
      expect(decodeChunk(encodeChunk(entries))).toEqual(entries);
    }),
    seeded,
  );
});

test("a large instance is a chunk alone, and what precedes a read error comes before it", async () => {
  async function* entries() {
    yield [10, 10, 600_000, 10].map((bytes) => ({ text: Buffer.alloc(bytes) }));
    throw new Error("the disk went");
  }
  const chunker = new Chunker(entries());
  for (const count of [2, 1, 1]) {
    expect(await chunker.peekChunk()).toHaveLength(count);
    chunker.drop(count);
  }
  await expect(chunker.peekChunk()).rejects.toThrow("the disk went");
});

test.each([
  ["redis://host", { endpoints: [{ host: "host", port: 6379 }], database: 0, tls: false, password: undefined }],
  [
    "rediss://ann:p%40:ss@[::1]:7000/3",
    { endpoints: [{ host: "::1", port: 7000 }], username: "ann", password: "p@:ss", database: 3, tls: true },
  ],
  ["redis://:a/b@c?d@host", { password: "a/b@c?d", label: "redis://host" }],
  ["redis+cluster://a:1,b:2", { topology: "cluster", endpoints: [{ port: 1 }, { port: 2 }] }],
  [
    "redis+sentinel://:pw@a,b:1/main/2?sentinelPassword=s@t+u",
    {
      endpoints: [{ port: 26_379 }, { port: 1 }],
      masterName: "main",
      database: 2,
      password: "pw",
      sentinelPassword: "s@t+u",
      label: "redis+sentinel://a,b:1/main/2",
    },
  ],
])("reads the Redis URL %s", (url, address) => {
  expect(parseRedisUrl(url)).toMatchObject(address);
});

test("a sweep's values stay in one chunk, which holds their text once, until their results would be too many", async () => {
  const sweepOf = (instance: object, count: number) => {
    const text = Buffer.from(JSON.stringify(instance));
    return Array.from({ length: count }, (_, bound) => ({ text, varied: { bound } }));
  };
  const matrix = sweepOf(instances(1, 400)[0], 20);
  const list = sweepOf({ workload: Array(50_000).fill(1) }, 20);
  const chunker = new Chunker(
    (async function* () {
      yield [...matrix, ...list];
    })(),
  );
  const chunk = await chunker.peekChunk();
  const bytes = encodeChunk(chunk);
  expect(bytes.length).toBeLessThan(matrix[0].text.length + 1000);
  const decoded = decodeChunk(bytes);
  expect(decoded.map(({ text, varied }) => [text === decoded[0].text, varied?.bound])).toEqual(
    matrix.map((_, at) => [true, at]),
  );
  expect(decoded[0].text.equals(matrix[0].text)).toBe(true);
  chunker.drop(20);
  expect((await chunker.peekChunk()).length).toBe(3);
});
