import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { partName } from "../../src/shared/store/plan.js";
import { flatRows, HEADER, withColumn } from "../formats/plans.js";
import { wholeParts } from "../support/destination.js";
import { eventually, expectNothingLeft, expectSolved, slackq, useApi } from "../support/fixtures.js";
import { collect, instances, jsonLines, solved } from "../support/instances.js";
import { expectSameLines, useStoredQueue } from "../support/storage.js";

const batch = instances(3000, 4);
const lines = jsonLines(batch).split(/(?<=\n)/);

test("every kind of file gives in place what solve gives, and nothing of the user's is removed", async () => {
  const { root, out, redis, client, run, worker, put, own } = await useStoredQueue();
  const pretty = batch.slice(0, 1500).map((instance) => `${JSON.stringify(instance, null, 1)}\n`);
  put("in/1-plain.jsonl", lines.with(700, '{"id":"cut","kappa":\n').with(2000, "\n").with(2900, '{"id":7}\n').join(""));
  put("in/2-windows.jsonl", `\ufeff${lines.with(2500, "{}\n").join("").replaceAll("\n", "\r\n").trimEnd()}`);
  put("in/3-turns-pretty.json", [...lines.slice(0, 1500), ...pretty, '{"id":"last"}'].join(""));
  put("in/10-deep/packed.jsonl.gz", gzipSync(lines.with(5, "{}\n").join("")));
  put("in/10-deep/notes.txt", "not input");
  for (const name of ["shifts.csv", "weekly-plan.xlsx", "workshop.json"])
    put(`in/${name}`, readFileSync(`examples/${name}`));
  const input = join(root, "in");
  await worker(["--threads", "2"]);

  const [local, submitted] = await Promise.all([
    slackq(["solve", input]),
    run("submit", input, "--in-place", "--to", out, "--wait", "--id", "b"),
  ]);
  const { manifest, joined } = wholeParts(out);
  expectSameLines(joined(), local.stdout);
  expect(manifest.parts.length).toBeGreaterThan(10);
  expect(submitted.status).toBe(1);
  expect(JSON.parse(submitted.stdout)).toEqual(manifest.status);
  expect(manifest.status).toMatchObject({ counts: { invalid: 5 }, destination: out, storage: root });
  expectSameLines(jsonLines(await collect(client.results("b"))), local.stdout);
  expect((await collect(client.results("b", { offset: 4321 })))[0].index).toBe(4321);

  expect(await client.submitInPlace(input, { id: "b", to: out })).toEqual(manifest.status);
  await expect(client.submitInPlace(input, { id: "b", to: out, format: "csv" })).rejects.toThrow(
    /destination or format/,
  );
  await expect(client.submitInPlace(input, { to: out })).rejects.toThrow(/another batch's parts/);
  expect(own()).not.toEqual([]);
  await client.delete("b");
  expect(own()).toEqual([]);
  expect(existsSync(join(input, "1-plain.jsonl"))).toBe(true);
  expectSameLines(wholeParts(out).joined(), local.stdout);
  await expectNothingLeft(redis);
});

test("--vary in place, over HTTP, gives solve's rows in parts with a header each, and --column works", async () => {
  const { out, redis, env, client, worker, put } = await useStoredQueue();
  const input = put("in.jsonl", lines.slice(0, 1200).join(""));
  const [{ url }, , local] = await Promise.all([
    useApi(redis, [], env),
    worker(),
    slackq(["solve", input, "--vary", "bound=1,50,1e9", "--clock", "machine", "--format", "csv"]),
  ]);
  const post = (query: Record<string, string>, body?: string) =>
    fetch(`${url}/v1/batches?${new URLSearchParams(query)}`, { method: "POST", body });
  expect(
    (await post({ id: "b", from: input, to: out, format: "csv", vary: "bound=1,50,1e9", clock: "machine" })).status,
  ).toBe(202);
  await client.wait("b");
  const [header] = local.stdout.split(/(?<=\n)/, 1);
  const rows = wholeParts(out).parts.map((part) => part.toString().replace(header, ""));
  expect(rows.length).toBeGreaterThan(3);
  expectSameLines(header + rows.join(""), local.stdout);
  expectSameLines(await (await fetch(`${url}/v1/batches/b/results?format=csv`)).text(), local.stdout);

  const csv = put("plan.csv", withColumn("Metal", [], flatRows, HEADER.replace("instance", "week")));
  await post({ id: "web", from: csv, column: "instance=week" });
  await slackq(["submit", csv, "--in-place", "--column", "instance=week", "--id", "cli"], "", env);
  for (const id of ["web", "cli"]) {
    expect((await client.wait(id)).notices).toEqual([`${csv}: ignored column A (Metal)`]);
    expect(await collect(client.results(id))).toMatchObject([{ id: "wk1", status: "solved" }]);
  }

  const refusals = [
    post({ from: "/etc" }),
    post({ from: input, to: "/tmp" }),
    post({ from: input }, "{}"),
    post({ format: "csv" }, "{}"),
  ];
  expect((await Promise.all(refusals)).map(({ status }) => status)).toEqual([403, 403, 400, 400]);
});

test("with storage, streamed input and its results stay out of Redis, and go when the batch expires", async () => {
  const { root, out, redis, client, worker, own, env } = await useStoredQueue();
  const flags = ["--id", "b", "--to", out, "--max-backlog-mb", "0.01"];
  expect((await slackq(["submit", "-", ...flags], lines.join(""), env)).stdout).toBe("b\n");
  await expect(client.submit(batch, { to: out })).rejects.toThrow(/being written by another batch/);
  await client.cancel("b");
  expect(await collect(client.results("b"))).toEqual(
    batch.map(({ id }, index) => ({ index, id, status: "cancelled" })),
  );
  await worker();
  await client.retry("b");
  await expectSolved(client, "b", batch);
  expectSameLines(wholeParts(out).joined(), jsonLines(solved(batch)));
  const sizes = await Promise.all((await redis.admin.keys("*:b")).map((key) => redis.admin.memory("USAGE", key)));
  expect(sizes.reduce((sum, size) => sum! + size!, 0)).toBeLessThan(10_000);

  await client.delete("b");
  const brief = await slackq(["submit", "-", "--wait", "--retention-seconds", "1"], lines[0], env);
  expect(brief.stdout).toBe(jsonLines(solved(batch.slice(0, 1))));
  await eventually(own).toEqual([]);
  await expectNothingLeft(redis);
  await client.wait((await client.submit([], { to: join(root, "empty") })).id);
  expect(wholeParts(join(root, "empty")).parts).toEqual([]);
});

test("parts' names sort in input order however many there are", () => {
  const names = [0, 9, 99_999, 100_000, 999_999, 1_000_000].map((number) =>
    partName(number, { format: "csv", jobs: false, varied: [] }),
  );
  expect(names.slice(1, 4)).toEqual(["part-00009.csv", "part-99999.csv", "part-f100000.csv"]);
  expect(names.toSorted()).toEqual(names);
});
