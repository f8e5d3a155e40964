import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parquetMetadata } from "hyparquet";
import { expect, test } from "vitest";
import { slackq, useApi, useFile, useFolder, useRedis, useWorker } from "../support/fixtures.js";
import { instances, jsonLines } from "../support/instances.js";

const SWEEP = "agents.A.budget=90,100";
const batch = instances(2, 3);

const titlesOf = (bytes: Uint8Array) => parquetMetadata(new Uint8Array(bytes).buffer).schema.map(({ name }) => name);
const budgetIn = (bytes: Uint8Array) => titlesOf(bytes).filter((name) => name.includes("budget"));

test("a varied field's title has dots unless --underscores is given, and is read back either way", async () => {
  const [input, folder] = [useFile(batch), useFolder()];
  const [dots, plain, verdicts] = ["dots", "plain", "verdicts"].map((name) => join(folder, `${name}.parquet`));
  const [, , csv] = await Promise.all([
    slackq(["solve", input, "--vary", SWEEP, "--jobs", "-o", dots]),
    slackq(["solve", input, "--vary", SWEEP, "--jobs", "-o", plain, "--underscores"]),
    slackq(["solve", input, "--vary", SWEEP, "--format", "csv", "--underscores"]),
  ]);
  expect(budgetIn(readFileSync(dots))).toEqual(["agents.A.budget"]);
  expect(titlesOf(readFileSync(plain))).toEqual(titlesOf(readFileSync(dots)).map((name) => name.replaceAll(".", "_")));
  expect(csv.stdout).toMatch(/^index,id,agents_A_budget,status,/);
  const verified = await slackq(["verify", input, plain, "--vary", SWEEP, "-o", verdicts, "--underscores"]);
  expect([verified.status, budgetIn(readFileSync(verdicts))]).toEqual([0, ["agents_A_budget"]]);
});

test("parts and downloads have underscores if the request asks for them", async () => {
  const [redis, storage] = [await useRedis(), useFolder()];
  const [{ url }] = await Promise.all([
    useApi(redis, ["--storage", storage]),
    useWorker(redis, ["--storage", storage]),
  ]);
  const query = `id=b&vary=${SWEEP}&to=${storage}/out&format=parquet&underscores=true`;
  const headers = { "content-type": "application/x-ndjson" };
  await fetch(`${url}/v1/batches?${query}`, { method: "POST", headers, body: jsonLines(batch) });
  expect(await (await fetch(`${url}/v1/batches/b?wait=60`)).json()).toMatchObject({ state: "done" });
  const download = async (more: string) =>
    Buffer.from(await (await fetch(`${url}/v1/batches/b/results?format=parquet${more}`)).arrayBuffer());
  const files = [
    readFileSync(`${storage}/out/part-00000.parquet`),
    await download("&underscores=true"),
    await download(""),
  ];
  expect(files.flatMap(budgetIn)).toEqual(["agents_A_budget", "agents_A_budget", "agents.A.budget"]);
});
