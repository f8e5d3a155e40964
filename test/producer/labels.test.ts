import { expect, test } from "vitest";
import { expectProblem, getJson, post } from "../server/support.js";
import { slackq, useApi, useClient, useFile, useRedis } from "../support/fixtures.js";
import { collect, instances, jsonLines } from "../support/instances.js";

const idsOf = (batches: { id: string }[]) => batches.map(({ id }) => id);

test("labels stay text, and find a batch in the commands, the library and HTTP", async () => {
  const redis = await useRedis();
  const [client, { url }] = [useClient(redis), await useApi(redis)];
  const run = (...args: string[]) => slackq([...args, "--redis", redis.url]);
  const labels = { größe: 'a=b, "c" \\ <i>/%2C 😀', constructor: "", 7: "007" };
  const texts = Object.entries(labels).map((pair) => pair.join("="));
  const query = new URLSearchParams(texts.map((text) => ["label", text])).toString();
  const flags = texts.flatMap((text) => ["--label", text]);
  const batch = instances(1);

  expect((await client.submit(batch, { id: "library", labels })).labels).toEqual(labels);
  expect(await (await post(`${url}/v1/batches?id=http&${query}`, jsonLines(batch))).json()).toMatchObject({ labels });
  await run("submit", useFile(batch), "--id", "command", ...flags);
  await client.submit(batch, { id: "other", labels: { ...labels, 7: "7" } });
  expect(await client.submit(batch, { id: "none", labels: {} })).not.toHaveProperty("labels");
  await client.cancel("http");

  expect(idsOf(await collect(client.list()))).toEqual(["none", "other", "command", "http", "library"]);
  expect(idsOf(await collect(client.list({ labels })))).toEqual(["command", "http", "library"]);
  expect(idsOf(await collect(client.list({ labels, state: "queued" })))).toEqual(["command", "library"]);
  expect(idsOf((await getJson(`${url}/v1/batches?${query}&state=done,cancelled`)).batches)).toEqual(["http"]);
  const listed = JSON.parse((await run("status", "--json", "--state", "queued", ...flags)).stdout);
  expect(listed.batches).toEqual([await client.status("command"), await client.status("library")]);
  expect((await run("status", "command")).stdout).toContain(`label     größe=${labels.größe}\n`);

  const again = await run("submit", useFile(batch), "--id", "other", "--label", "7=8");
  expect([again.status, again.stderr]).toEqual([0, expect.stringContaining("keeps its labels: 7=7, ")]);
  expect((await client.status("other")).labels).toEqual({ ...labels, 7: "7" });

  const refusals = {
    "label=team": /KEY=VALUE/,
    "label=a=1&label=a=2": /twice/,
    "label=__proto__=x": /A key is/,
    "label=a=%0A": /control characters/,
    [`label=a=${"x".repeat(201)}`]: /200 characters/,
    [Array.from({ length: 21 }, (_, n) => `label=${n}=`).join("&")]: /at most 20/,
  };
  for (const [bad, cause] of Object.entries(refusals)) {
    await expectProblem(post(`${url}/v1/batches?${bad}`, jsonLines(batch)), 400, "bad_request", cause);
  }
  await expectProblem(fetch(`${url}/v1/batches?state=solved`), 400, "bad_request", /"solved" is no state.*receiving/);
  for (const filter of [{ label: labels }, { labels: new Map() }, { labels: { a: 1 } }, { state: [] }]) {
    await expect(collect(client.list(filter as never))).rejects.toMatchObject({ code: "usage" });
  }
  expect(await collect(client.list())).toHaveLength(5);
});

test("pages are full however rare the matches, and no script looks at many batches", async () => {
  const redis = await useRedis();
  const [client, { url }] = [useClient(redis), await useApi(redis)];
  const rare = [449, 250, 249, 30];
  for (let n = 0; n < 450; n++) await client.submit([], { id: `${n}`, labels: { rare: `${rare.includes(n)}` } });

  const pages = [];
  for (let cursor = ""; ;) {
    const { batches, next } = await getJson(`${url}/v1/batches?label=rare=true&state=done&limit=2${cursor}`);
    pages.push(idsOf(batches).map(Number));
    if (next === undefined) break;
    cursor = `&cursor=${next}`;
  }
  expect(pages).toEqual([rare.slice(0, 2), rare.slice(2)]);
  expect(idsOf(await collect(client.list())).map(Number)).toEqual([...Array(450).keys()].reverse());

  await redis.admin.config("RESETSTAT");
  expect(await collect(client.list({ state: "running" }))).toEqual([]);
  expect(await redis.admin.info("commandstats")).toContain("cmdstat_zrevrangebyscore:calls=3,");
});
