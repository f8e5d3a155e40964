// Threads read a file of 8 MB or more in ranges. Standard input is always read in one piece, so it gives the truth.
import { appendFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { slackq, useFile, usePoison } from "../support/fixtures.js";
import { instances, parseLines, poisoned } from "../support/instances.js";
import { useStoredQueue } from "../support/storage.js";

/** Twelve such lines make a file of several ranges. */
const padded = (instance: object, spaces = 750_000) =>
  JSON.stringify(instance).replace('"kappa"', `${" ".repeat(spaces)}"kappa"`);
const lines = instances(12, 3).map((instance) => padded(instance));
const short = instances(1200, 1).map((instance) => JSON.stringify(instance));

function fileOf(text: string) {
  const path = useFile([]);
  writeFileSync(path, text);
  return path;
}

test.each([
  [
    "marks, comments, blank lines and faults",
    `\ufeff${[...short, "", "// note", ...lines, '{"id":"cut', "{}"].join("\r\n")}`,
  ],
  ["two values on a line", [...lines.slice(0, 7), short[0] + short[1], ...lines.slice(7), "{,}"].join("\n")],
  [
    "a value across a cut",
    [...lines.slice(0, 5), `{"id":1,${" ".repeat(3e6)}"meta":`, '{"a":1}}', ...lines].join("\n"),
  ],
  ["carriage returns alone", [...lines, "{}"].join("\r")],
  ["interleaving", [...lines, short[0].replace("{", '{"interleave":true,')].join("\n")],
])("a large file with %s gives what a pipe gives", async (_, text) => {
  const path = fileOf(text);
  const flags = ["--clock", "machine", "--format", "csv", "--threads", "2"];
  const [fromFile, fromPipe] = await Promise.all([
    slackq(["solve", path, ...flags]),
    slackq(["solve", "-", ...flags], text),
  ]);
  expect(fromFile.stdout.split("\n").length).toBeGreaterThan(12);
  expect([fromFile.status, fromFile.stdout.replaceAll(path, "standard input")]).toEqual([
    fromPipe.status,
    fromPipe.stdout,
  ]);
});

test("indexes run on through small and large files, and an instance that crashes in a range fails alone", async () => {
  const large = fileOf(`${lines.join("\n")}\n`);
  appendFileSync(
    large,
    poisoned(instances(2), { 0: "exit" })
      .map((instance) => padded(instance))
      .join("\n"),
  );
  const small = useFile(instances(2));
  const { stdout } = await slackq(["solve", small, large, small], "", usePoison().env);
  const results = parseLines(stdout);
  expect(results.map(({ index }) => index)).toEqual([...Array(18).keys()]);
  expect(results.filter(({ status }) => status === "failed")).toMatchObject([
    { index: 14, error: { code: "solver_crashed", file: large, line: 13 } },
  ]);
});

test("instances of several megabytes give in place what solve gives, with and without a sweep", async () => {
  const { run, worker, put } = await useStoredQueue();
  const wide = instances(5, 3).map((instance) => padded(instance, 5e6));
  const path = put("in.jsonl", [wide[0], short[0], ...wide.slice(1), wide[0].replace("kappa", "kapa")].join("\n"));
  await worker(["--threads", "1"]);
  for (const flags of [[], ["--vary", "bound=0,1e9"]]) {
    const [local, queued] = await Promise.all([
      run("solve", path, ...flags),
      run("submit", path, "--in-place", "--wait", ...flags),
    ]);
    expect(parseLines(local.stdout).at(-1)).toMatchObject({ status: "invalid", error: { line: 7 } });
    expect(queued.stdout).toBe(local.stdout);
  }
});
