import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { resultRows } from "../../src/formats/write/columns.js";
import { csvRow } from "../../src/formats/write/csv.js";
import { OBJECTIVES } from "../../src/model/choices.js";
import type { Result, ScheduledJob, SolvedResult } from "../../src/model/result.js";
import { renderBlock } from "../../src/pool/encode-results.js";
import { solveEntry } from "../../src/pool/solve-entry.js";
import { decodeChunk, encodeChunk } from "../../src/shared/codec/chunk.js";
import { Chunker } from "../../src/shared/codec/chunker.js";
import { ResultPacker } from "../../src/shared/codec/packed-results.js";
import { parseRedisUrl } from "../../src/shared/redis/address.js";
import { frontierIn, inBatchFormat, packResults, unpackResults } from "../../src/shared/codec/result-blocks.js";
import { generateInstances } from "../../src/solver/generate.js";
import { instances, jsonLines, parseLines, solved } from "../support/instances.js";

const seeded = { seed: 20_261_220, numRuns: 300 };
const anyText = fc.string({ unit: "binary" });

const unpacked = (packed: Uint8Array) => [...unpackResults({ first: 0, packed })];
const unbounded = (jobs: number) => solved(instances(1, jobs).map((instance) => ({ ...instance, bound: 1e200 })));

test.for([
  [255, 11, 45],
  [256, 8, 39],
])("with %i jobs, format 2 saves %i bytes of each and %i more on format 1", ([jobs, saved, more]) => {
  const results = unbounded(jobs);
  const [short, full] = [2, 1].map((format) => inBatchFormat(packResults(results), format));
  expect([short[0], full[0], full.length - short.length]).toEqual([2, 1, 2 * jobs * saved + more]);
  expect([unpacked(short), unpacked(full)]).toEqual([results, results]);
});

test.for([1, 2, 10, 255, 20_000])("with %i jobs, format 3 takes at most half as much again as format 2", (jobs) => {
  const [instance] = generateInstances({ count: 1, jobs, seed: 1, family: "list" });
  const packed = packResults(solved([{ ...instance, id: undefined, deteriorationRate: 0, bound: 1e200 }]));
  const earlier = inBatchFormat(packed, 2);
  expect([packed[0], earlier[0]]).toEqual([3, 2]);
  expect(packed.length / earlier.length).toBeLessThanOrEqual(1.5);
});

test("the words and rules of format 3 are as they were released", () => {
  const { packed, results } = JSON.parse(readFileSync("test/fixtures/format-3/block.json", "utf8"));
  expect(unpacked(Buffer.from(packed, "base64"))).toEqual(results);
  expect(Buffer.from(packResults(results)).toString("base64")).toBe(packed);
});

test.for(OBJECTIVES)("under %s, a job's due date and lateness take no bytes", (objective) => {
  const sizeWith = (jobs: number) => {
    const [{ kappa, deteriorationRate, agents }] = generateInstances({ count: 1, jobs, seed: 1, family: "list" });
    const results = solved([{ kappa, deteriorationRate, agents: { A: { ...agents.A, objective } } }]);
    const packed = packResults(results);
    expect(results).toMatchObject([{ agents: { A: { objective }, B: { jobs: [] } } }]);
    expect(JSON.stringify(unpacked(packed))).toBe(JSON.stringify(results));
    return packed.length;
  };
  expect(sizeWith(30) - sizeWith(10)).toBe(20 * 18);
});

describe("what a later release may give", () => {
  const [today] = unbounded(3) as SolvedResult[];
  const withJobs = (change: (job: ScheduledJob, slack: number) => object) => {
    const { A, B } = today.agents;
    return { ...today, agents: { A, B: { ...B, jobs: B.jobs.map((job) => ({ ...job, ...change(job, B.slack) })) } } };
  };

  test.each<[string, object]>([
    ["another due date", withJobs(({ dueDate }) => ({ dueDate: dueDate * (1 + 2 ** -52) }))],
    ["a common due date", withJobs((_, slack) => ({ dueDate: slack }))],
    ["idle time", withJobs(({ start, completion }) => ({ start: start * 2, completion: completion * 3 }))],
    ["both earliness and tardiness", withJobs(() => ({ earliness: 1, tardiness: 2 }))],
    ["a field of some jobs", withJobs(({ job }) => (job === 2 ? { name: "two", setupTime: 0.5 } : {}))],
    ["a third method", { ...today, method: "annealing" }],
    ["a sixth status", { index: 0, status: "paused" }],
    ["fields of any type", { ...today, rounds: 3, proved: false, site: { name: "é\ud800", halls: [1, 2] } }],
    ["an agent without jobs", { ...today, agents: { ...today.agents, B: { cost: 0, slack: 0, jobs: [] } } }],
  ])("%s comes back as it was stored, and never in an earlier format", (_, later) => {
    const results = [later, { ...today, index: 1 }] as Result[];
    const packed = packResults(results);
    expect(unpacked(packed)).toEqual(results);
    for (const format of [1, 2]) expect(inBatchFormat(packed, format)).toBe(packed);
    const { text } = renderBlock({ block: { first: 0, packed }, layout: { format: "jsonl", jobs: false, varied: [] } });
    expect(parseLines(Buffer.from(text).toString())).toEqual(results);
  });

  test("any figures of a job come back bit for bit", () => {
    const figure = fc.oneof(fc.constantFrom(0, -0, 1, 2, 3), fc.double());
    const names = ["resource", "start", "processingTime", "completion", "dueDate", "earliness", "tardiness"];
    const job = fc.record({ job: fc.nat(), ...Object.fromEntries(names.map((name) => [name, figure])) });
    const agent = fc.record({ cost: figure, slack: figure, jobs: fc.array(job) });
    fc.assert(
      fc.property(agent, agent, (A, B) => {
        const results = [{ ...today, agents: { A, B } }] as Result[];
        expect(unpacked(packResults(results))).toEqual(results);
      }),
      seeded,
    );
  });
});

test.for([1, 2, 3])("a frontier stays with its result in a batch of format %i", (format) => {
  const [results, packer, frontier] = [unbounded(2), new ResultPacker(), { points: [{ bound: 1.5 }] }];
  packer.add(results[0], frontier);
  const packed = inBatchFormat(packer.finish(), format);
  expect([packed[0], frontierIn({ first: 0, packed }), unpacked(packed)]).toEqual([format, frontier, results]);
});

test.for([1, 2])("an id, a meta or a bound of -0 leaves a block in its batch's format %i", (format) => {
  const whole = JSON.stringify({ ...instances(1, 2)[0], id: undefined, bound: undefined }).slice(1);
  const texts = [`"bound":1e200,${whole}`, `"bound":-0.0,${whole}`, `"kappa":1}`, `"kappa":,}`];
  const entries = texts.map((rest) => ({ text: Buffer.from(`{"id":-0.0,"meta":-0.0,${rest}`) }));
  const results = entries.map(solveEntry);
  expect(results.map(({ status }) => status)).toEqual(["solved", "infeasible", "invalid", "invalid"]);
  const packed = inBatchFormat(packResults(results), format);
  expect([packed[0], jsonLines(unpacked(packed))]).toEqual([format, jsonLines(results)]);
});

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
    fc.property(fc.array(variant, { maxLength: 8 }), fc.constantFrom(1, 2, 3), (variants, format) => {
      const results = solved(
        variants.map(({ seed, jobs, name, fields }) => {
          const [instance] = instances(1, jobs, seed);
          if (name !== null) instance.agents.B.jobNames = Array.from({ length: jobs }, (_, job) => name + job);
          return { ...instance, ...fields };
        }),
      );
      const block = { first: 0, packed: inBatchFormat(packResults(results), format) };
      expect(block.packed[0]).toBe(format);
      expect(jsonLines([...unpackResults(block)])).toBe(jsonLines(results));
      const { text } = renderBlock({ block, layout: { format: "jsonl", jobs: false, varied: [] } });
      expect(Buffer.from(text).toString()).toBe(jsonLines(results));
      const layout = { format: "csv" as const, jobs: false, varied: ["bound"] };
      expect(Buffer.from(renderBlock({ block, layout }).text).toString()).toBe(
        [...resultRows(results, layout)].map(csvRow).join(""),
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
