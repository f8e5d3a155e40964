import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { getJson, post, rawRequest } from "../server/support.js";
import { eventually, slackq, useApi, useClient, useRedis, useWorker } from "../support/fixtures.js";
import { instances, jsonLines, solved } from "../support/instances.js";
import { DEFAULTS, SHIPPED, useNginx } from "../support/nginx.js";
import { downloaded, expectAlert, reaches, useService } from "./page-support.js";
import { column, openPage, press } from "./support.js";

const batch = instances(3);
const IMPATIENT = "proxy_read_timeout 3s;";

test("a download that dies with its server fails behind our nginx, and lacks its marker behind the defaults", async () => {
  const api = await useApi(await useRedis());
  const [ours, plain] = [await useNginx(api), await useNginx(api, DEFAULTS)];
  await post(`${api.url}/v1/batches?id=b`, jsonLines(batch));
  const path = "/v1/batches/b/results?follow=true&format=csv";
  const [told, untold] = await Promise.all([fetch(ours + path), fetch(`${plain}${path}&markers=true`)]);
  await api.stop("SIGKILL");
  await expect(told.text()).rejects.toThrow("terminated");
  expect(await untold.text()).not.toContain("#end");
});

test("an idle follow outlasts nginx's patience, by our configuration or by markers", async () => {
  const redis = await useRedis();
  const api = await useApi(redis, ["--client-timeout-seconds", "2"]);
  const [ours, plain] = [await useNginx(api, SHIPPED, IMPATIENT), await useNginx(api, DEFAULTS, IMPATIENT)];
  await useClient(redis).submit(batch, { id: "b" });
  const path = "/v1/batches/b/results?follow=true";
  const [patient, marked] = await Promise.all([fetch(ours + path), fetch(`${plain}${path}&markers=true`)]);
  // Begun last, and with neither remedy.
  await expect(fetch(plain + path).then((response) => response.text())).rejects.toThrow("terminated");
  await useWorker(redis);
  const expected = jsonLines(solved(batch));
  expect(await patient.text()).toBe(expected);
  const text = await marked.text();
  expect([text[0], text.trimStart()]).toEqual(["\n", `${expected}{"end":true,"count":3}\n`]);
});

test("under a prefix: a large upload, an id with a slash, Location, and no foreign Host", async () => {
  const site = await useNginx(await useApi(await useRedis()));
  const large = jsonLines(batch) + " ".repeat(2 ** 21);
  for (const [prefix, id] of [
    ["/slackq", "a%2Fb%20%3F"],
    ["", "c%2Fd"],
  ]) {
    const location = (await post(`${site}${prefix}/v1/batches?id=${id}`, large)).headers.get("location");
    expect(location).toBe(`${prefix}/v1/batches/${id}`);
    expect(await getJson(`${site}${location}?wait=0`)).toMatchObject({ id: decodeURIComponent(id), total: 3 });
  }
  const foreign = rawRequest(site, ["GET /slackq/v1/batches HTTP/1.1", "Host: example.com", "Connection: close"]);
  expect(await foreign.answer()).toContain("foreign_host");
});

test("under a prefix the page, the board and the docs ask for nothing outside it, and an EventSource ends", async () => {
  const redis = await useRedis();
  const [api] = await Promise.all([useApi(redis), useWorker(redis)]);
  const base = `${await useNginx(api)}/slackq/`;
  await useClient(redis).submit(batch, { id: "b" });
  // Our policy stops the board from loading its fonts from another site.
  const page = await openPage(`${base}#batch=b`, /stylesheet .* violates/);
  await eventually(() => column(page, "Results", "#")).toEqual(["0", "1", "2"]);

  const ends = await page.evaluate(`new Promise((resolve) => {
    const source = new EventSource("v1/batches/b/events");
    let ends = 0;
    source.addEventListener("end", () => ++ends > 1 && resolve(ends));
    source.addEventListener("error", () => source.readyState === EventSource.CLOSED && resolve(ends));
  })`);
  expect(ends).toBe(1);

  await page.getByRole("link", { name: "slackq" }).click();
  await page.getByRole("complementary").getByText("A first from").waitFor();
  await page.getByRole("link", { name: "Queue board" }).click();
  await page.getByText("chunks").first().waitFor();
  await page.goto(`${base}docs`);
  await page.getByText("List live workers").click();
  await press(page, "Try it out");
  const answer = page.waitForResponse(`${base}v1/workers`);
  await press(page, "Execute");
  expect((await answer).status()).toBe(200);
  expect(page.requested.filter((url) => url.startsWith("http") && !url.startsWith(base))).toEqual([]);
});

test("with a key and under a prefix, the browser streams a download from a link that holds no secret", async () => {
  const [key, id] = ["open-sesame", "a/b; ü"];
  const { redis, api } = await useService({ SLACKQ_API_KEY: key });
  const base = `${await useNginx(api)}/slackq/`;
  await useClient(redis).submit(batch, { id });
  const page = await openPage(`${base}#${new URLSearchParams({ batch: id })}`, /status of 401/);
  await page.getByLabel("API key").fill(key);
  await press(page, "Use this key");
  await reaches(page, "Done");
  const download = await downloaded(page, () => press(page, "Download CSV"));
  const { stdout } = await slackq(["solve", "-", "--format", "csv"], jsonLines(batch));
  expect(readFileSync(await download.path(), "utf8")).toBe(stdout);

  const path = `v1/batches/${encodeURIComponent(id)}`;
  expect(download.url()).toBe(`${base}${path}/results?format=csv&jobs=false&markers=false`);
  const [pass] = await page.context().cookies();
  expect(pass).toMatchObject({ path: `/slackq/${path}`, httpOnly: true, sameSite: "Strict" });
  const { stderr } = await api.stop("SIGTERM");
  expect([key, pass.value].filter((secret) => stderr.includes(secret))).toEqual([]);
  expect(pass.value).not.toContain(key);
});

test("behind a proxy that can hide a cut, a CSV keeps its end marker, and the page says why", async () => {
  const { redis, api } = await useService();
  await useClient(redis).submit(batch, { id: "b" });
  const page = await openPage(`${await useNginx(api, DEFAULTS, "proxy_http_version 1.0;")}/#batch=b`);
  await reaches(page, "Done");
  const download = await downloaded(page, () => press(page, "Download CSV"));
  expect(readFileSync(await download.path(), "utf8")).toMatch(/\n#end 3\n$/);
  await page.getByText("whole only if its last line starts with #end").waitFor();
});

test("the page does not take results that lack their end marker for whole", async () => {
  const { redis, api } = await useService();
  const cutting = `sub_filter_types application/x-ndjson; sub_filter '{"end":true,"count":3}' ''; proxy_set_header Accept-Encoding "";`;
  await useClient(redis).submit(batch, { id: "b" });
  const page = await openPage(`${await useNginx(api, DEFAULTS, cutting)}/#batch=b`);
  await expectAlert(page).toMatch(/^The server .* cut off/);
});
