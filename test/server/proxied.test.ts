import { expect, test } from "vitest";
import { useApi, useRedis } from "../support/fixtures.js";
import { instances, jsonLines } from "../support/instances.js";
import { expectProblem, getJson, post } from "./support.js";

test("markers add a last line with the count, and only a plain path counts as a prefix", async () => {
  const { url } = await useApi(await useRedis());
  await post(`${url}/v1/batches?id=b`, jsonLines(instances(5)));
  const text = async (query: string) => (await fetch(`${url}/v1/batches/b/results?${query}`)).text();
  expect(await text("markers=true")).toBe('{"end":true,"count":0}\n');
  await post(`${url}/v1/batches/b/cancel`);
  expect(await text("offset=1&markers=true")).toBe(`${await text("offset=1")}{"end":true,"count":4}\n`);
  expect(await text("format=csv&limit=2&markers=true")).toBe(`${await text("format=csv&limit=2")}#end 2\n`);
  await expectProblem(fetch(`${url}/v1/batches/b/results?format=xlsx&markers=true`), 400, "bad_request", /jsonl/);

  for (const [given, used] of [
    ["/a/b/", "/a/b"],
    ["/", ""],
    ["//example.com", ""],
    ['/"x', ""],
    ["a", ""],
  ]) {
    const headers = { "x-forwarded-prefix": given };
    expect(await (await fetch(`${url}/queue`, { headers })).text()).toContain(`<base href="${used}/queue/"`);
    expect((await getJson(`${url}/openapi.json`, headers)).servers).toEqual(used ? [{ url: used }] : undefined);
  }
});
