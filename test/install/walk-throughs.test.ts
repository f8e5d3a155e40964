import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { useApi, useRedis, useWorker } from "../support/fixtures.js";
import { getJson } from "../server/support.js";

/** Runs the code under a heading of docs/http.md, as it stands there. */
async function walkThrough(heading: string, ...command: string[]) {
  const section = readFileSync("docs/http.md", "utf8").split(`## ${heading}\n`)[1];
  const code = /```\w+\n(.*?)```/s.exec(section)![1];
  const redis = await useRedis();
  const key = { SLACKQ_API_KEY: "walk-through-key" };
  const [{ url }] = await Promise.all([useApi(redis, [], key), useWorker(redis)]);
  const env = { ...process.env, ...key, SLACKQ_URL: url, no_proxy: "127.0.0.1" };
  const { stdout } = await promisify(execFile)(command[0], [...command.slice(1), code], { env });
  expect((await getJson(`${url}/v1/batches`, { authorization: `Bearer ${key.SLACKQ_API_KEY}` })).batches).toEqual([]);
  return stdout;
}

test("the walk-through with curl", async () => {
  const output = await walkThrough("With curl", "bash", "-ec");
  expect(output).toMatch(/"id":"paper","state":"done","total":4,"counts":\{"solved":4,/);
  expect(output).toMatch(/example-1-exact,solved,exact,agent,AB,555\.9676/);
  expect(output).toMatch(/"id":"workshop",.*"status":"solved"/);
});

test("the walk-through with Python's standard library", async () => {
  expect((await walkThrough("With Python", "python3", "-c")).split("\n")).toEqual([
    "example-1-exact solved 555.968",
    "example-1-published solved 1290.739",
    "example-2-exact solved 427.667",
    "example-2-published solved 427.667",
    "",
  ]);
});
