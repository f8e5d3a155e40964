import { once } from "node:events";
import { get, type IncomingMessage } from "node:http";
import { buffer } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { acceptsGzip } from "../../src/server/response-stream.js";
import { useApi, useClient, useRedis, useWorker } from "../support/fixtures.js";
import { instances, jsonLines, solved } from "../support/instances.js";

async function download(url: string, headers = {}) {
  const [response] = (await once(get(url, { headers }), "response")) as [IncomingMessage];
  return { headers: response.headers, body: await buffer(response) };
}

test("gzip is chosen by the weights in Accept-Encoding", () => {
  const accepting = ["gzip", "br, GZIP ; q=0.5", "*", "identity;q=0.1, gzip"];
  const refusing = [undefined, "identity", "br", "gzip;q=0", "*, gzip;q=0", "gzip;q=0.5, identity", "gzip;q=x"];
  expect([...accepting, ...refusing].filter(acceptsGzip)).toEqual(accepting);
});

test("text is gzipped on request, and a follow still gets each piece at once", async () => {
  const redis = await useRedis();
  const [client, { url }] = [useClient(redis), await useApi(redis, ["--client-timeout-seconds", "4"])];
  const batch = instances(700);
  const id = 'März "1"/x';
  const path = `${url}/v1/batches/${encodeURIComponent(id)}/results`;
  await client.submit(batch, { id });

  const following = await fetch(`${path}?follow=true&markers=true&format=csv`);
  expect(following.headers.get("content-encoding")).toBe("gzip");
  let text = "";
  // No worker runs yet, so only a flush can bring the header and the blank line.
  for await (const piece of following.body!.pipeThrough(new TextDecoderStream())) {
    if ((text += piece).endsWith("\n\n")) break;
  }
  expect(text).toMatch(/^index,.*\n\n+$/);

  await useWorker(redis);
  await client.wait(id);
  const gzip = { "accept-encoding": "gzip" };
  const [plain, packed] = [await download(path), await download(path, gzip)];
  expect(plain.body.toString()).toBe(jsonLines(solved(batch)));
  expect(gunzipSync(packed.body).equals(plain.body)).toBe(true);
  expect(packed.body.length).toBeLessThan(plain.body.length / 2);
  expect([plain.headers.vary, plain.headers["content-encoding"]]).toEqual(["Accept-Encoding", undefined]);
  expect(gunzipSync((await download(`${path}?status=failed`, gzip)).body).length).toBe(0);

  const { headers } = await download(`${path}?format=xlsx&download=true`, gzip);
  expect([headers["content-encoding"], headers["content-disposition"]]).toEqual([
    undefined,
    `attachment; filename="M_rz-1-x-results.xlsx"; filename*=UTF-8''M%C3%A4rz-1-x-results.xlsx`,
  ]);
});
