import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import type { Layout } from "../../src/formats/write/render.js";
import { summaryOf } from "../../src/model/result-views.js";
import { encodeResults } from "../../src/pool/encode-results.js";
import { packResults } from "../../src/shared/codec/result-blocks.js";
import { useDuckDb } from "../support/duckdb.js";
import { useApi, useClient, useRedis, useWorker } from "../support/fixtures.js";
import { collect, instances, jsonLines, solved } from "../support/instances.js";
import { expectProblem, post } from "./support.js";

const { pathOf, query } = await useDuckDb();

test("Parquet goes in, and results come out in every layout", async () => {
  const redis = await useRedis();
  const [{ url }] = await Promise.all([useApi(redis), useWorker(redis)]);
  const batch = instances(30);
  const expected = solved(batch);
  writeFileSync(pathOf("in.jsonl"), jsonLines(batch));
  await query(`COPY (FROM '${pathOf("in.jsonl")}') TO '${pathOf("in.parquet")}' (COMPRESSION zstd)`);
  const headers = { "content-type": "application/vnd.apache.parquet" };
  expect((await post(`${url}/v1/batches?id=b`, readFileSync(pathOf("in.parquet")), headers)).status).toBe(202);
  const download = (parameters: string) => fetch(`${url}/v1/batches/b/results?follow=true&${parameters}`);

  expect(await (await download("summary=true")).text()).toBe(jsonLines(expected.map(summaryOf)));
  expect(await collect(useClient(redis).results("b", { summary: true }))).toEqual(expected.map(summaryOf));
  const single = await post(`${url}/v1/solve?summary=true`, JSON.stringify(batch[0]));
  expect(await single.json()).toEqual(summaryOf(expected[0]));

  async function* part() {
    yield { first: 5, packed: packResults(expected.slice(5, 12)) };
  }
  const layouts: [Partial<Layout>, string][] = [
    [{ format: "parquet" }, "application/vnd.apache.parquet"],
    [{ format: "xlsx" }, "spreadsheetml.sheet"],
    [{ format: "csv", locale: "de" }, "text/csv"],
  ];
  for (const [layout, type] of layouts) {
    const response = await download(
      `offset=5&limit=7&jobs=true&${new URLSearchParams(layout as Record<string, string>).toString()}`,
    );
    const bytes = Buffer.concat(
      await collect(encodeResults(part(), { format: "csv", jobs: true, varied: [], ...layout })),
    );
    expect([response.headers.get("content-type"), Buffer.from(await response.arrayBuffer())]).toEqual([
      expect.stringContaining(type),
      bytes,
    ]);
  }

  await expectProblem(download("format=csv&locale=xx"), 400, "bad_request", /"xx" is unknown/);
  await expectProblem(download("locale=de"), 400, "bad_request", /format=csv/);
  await expectProblem(download("jobs=true&summary=true"), 400, "bad_request", /jobs or summary/);
});
