import { join } from "node:path";
import { expect, test } from "vitest";
import { flatRows, HEADER, table, withColumn } from "../formats/plans.js";
import { slackq, useApi, useFolder, useRedis, useWorker } from "../support/fixtures.js";
import { expectProblem, getJson, post } from "../server/support.js";

const csv = withColumn("Größe", [], [...flatRows, ",,Total,264.5"], HEADER.replace("instance", "scenario"));
const NOTICES = ["Skipped row 7, with a total or another summary", "Ignored column A (Größe)"];
const PRINTED = [
  "standard input: skipped row 7, with a total or another summary",
  "standard input: ignored column A (Größe)",
];
const onStandardError = PRINTED.map((notice) => `slackq: ${notice}\n`).join("");
const COLUMN = ["-", "--column", "instance=scenario"];

test("a user's columns reach the reader, and its notices the user, over HTTP and through submit", async () => {
  const redis = await useRedis();
  const [{ url }] = await Promise.all([useApi(redis), useWorker(redis)]);
  const send = (path: string) => post(`${url}/v1/${path}`, csv, { "content-type": "text/csv" });

  expect(await (await send("batches?id=web&column=instance=scenario")).json()).toMatchObject({ notices: NOTICES });
  expect(await getJson(`${url}/v1/batches/web`)).toMatchObject({ notices: NOTICES });
  const solved = await send("solve?column=instance=scenario");
  expect(JSON.parse(solved.headers.get("slackq-notices")!)).toEqual(NOTICES);
  expect(await solved.json()).toMatchObject({ id: "wk1", status: "solved" });
  await expectProblem(send("batches?column=colour=x"), 400, "bad_request", /"colour" is not a field/);

  const submitted = await slackq(["submit", ...COLUMN, "--id", "cli", "--redis", redis.url], csv);
  expect(submitted).toMatchObject({ status: 0, stderr: onStandardError });
  expect(await slackq(["run", ...COLUMN, "--redis", redis.url], csv)).toMatchObject({
    status: 0,
    stderr: onStandardError,
  });
  const { stdout } = await slackq(["status", "cli", "--redis", redis.url]);
  expect(stdout).toContain(PRINTED.map((notice) => `notice    ${notice}\n`).join(""));
});

test.each(["solve", "frontier"])("%s prints each notice once", async (command) => {
  const { status, stdout, stderr } = await slackq([command, ...COLUMN, "--format", "jsonl"], csv);
  expect([status, JSON.parse(stdout).id, stderr]).toEqual([0, "wk1", onStandardError]);
});

test("so does verify", async () => {
  const results = join(useFolder(), "results.jsonl");
  await slackq(["solve", ...COLUMN, "-o", results], csv);
  expect(await slackq(["verify", ...COLUMN, results], csv)).toMatchObject({ status: 0, stderr: onStandardError });
});

test("the terminal shows all of an instance's faults", async () => {
  const input = table(flatRows).replace("55", "-55").replace("64", "x");
  const { stdout } = await slackq(["solve", "-", "--format", "table"], input);
  expect(stdout).toMatch(/Row 3, column D.*-55\n.*Row 5, column D.*"x"\n/);
});
