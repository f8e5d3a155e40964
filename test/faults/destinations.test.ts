import { readFileSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { wholeParts } from "../support/destination.js";
import { eventually, expectSolved, useFolder } from "../support/fixtures.js";
import { collect, instances, jsonLines, solved } from "../support/instances.js";
import { useStoredQueue } from "../support/storage.js";

const batch = instances(5);

test("a destination is refused if another batch holds it by a link, or has filled it while the input was awaited", async () => {
  const { root, out, client, worker } = await useStoredQueue();
  let begin!: () => void;
  let isAsked!: () => void;
  const asked = new Promise<void>((resolve) => (isAsked = resolve));
  async function* slow() {
    await new Promise<void>((resolve) => ((begin = resolve), isAsked()));
    yield* batch.slice(0, 1);
  }
  const late = client.submit(slow(), { to: out });
  await asked;
  const { id } = await client.submit(batch, { to: out });
  symlinkSync(out, join(root, "alias"));
  await expect(client.submit(batch, { to: join(root, "alias") })).rejects.toThrow(/being written by another/);
  await worker();
  await client.wait(id);
  begin();
  await expect(late).rejects.toThrow(/another batch's parts/);
  expect(wholeParts(out).joined()).toBe(jsonLines(solved(batch)));
});

test("no manifest is written while a part is missing", async () => {
  const { out, client, worker, put } = await useStoredQueue();
  let end!: () => void;
  async function* input() {
    yield* batch;
    await new Promise<void>((resolve) => (end = resolve));
  }
  const submitted = client.submit(input(), { id: "b", to: out });
  await worker();
  await eventually(async () => (await collect(client.results("b", { follow: false }))).length).toBe(batch.length);
  rmSync(out, { recursive: true });
  end();
  await submitted;
  await eventually(async () => (await client.status("b")).trouble?.message).toMatch(/part-00000.jsonl.*missing/);
  put("out/part-00000.jsonl", jsonLines(solved(batch)));
  expect((await client.wait("b")).state).toBe("done");
});

test("links among input are followed once, or refused by name, and --output cannot overwrite it", async () => {
  const { root, client, run, worker, put } = await useStoredQueue();
  const [input, file] = [join(root, "in"), put("in/2024/a.jsonl", jsonLines(batch))];
  symlinkSync("2024", join(input, "latest"));
  const { id } = await client.submitInPlace(input);
  expect((await client.cancel(id)).error?.code).toBe("batch_cancelled");
  expect(await run("results", id)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("before all of its input"),
  });
  await worker();
  await client.retry(id);
  await expectSolved(client, id, batch);

  expect((await run("submit", input, "--in-place", "--wait", "-o", file)).stderr).toContain("also an input");
  expect(readFileSync(file, "utf8")).toBe(jsonLines(batch));
  symlinkSync(useFolder(), join(input, "more"));
  await expect(client.submitInPlace(input)).rejects.toThrow(/more leads through a link/);
});

test("a message with half a character in it does not wedge the batch", async () => {
  const { client, worker, put } = await useStoredQueue();
  const [header, ...rows] = readFileSync("examples/shifts.csv", "utf8").trimEnd().split("\n");
  const table = [`${header},${"x".repeat(39)}😀`, ...rows.map((row) => `${row},note`)].join("\n");
  await worker();
  const { id } = await client.submitInPlace(put("cut\ud83d.csv", table));
  expect(await client.wait(id)).toMatchObject({ state: "done", notices: [expect.stringContaining("xxx")] });
});
