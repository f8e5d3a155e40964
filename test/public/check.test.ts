import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";

const run = (script: string, ...args: string[]) =>
  spawnSync(process.execPath, ["--import", "tsx", script, ...args], { encoding: "utf8" });

test("check:public fails for a folder that is missing, empty or incomplete", () => {
  const folder = mkdtempSync(join(tmpdir(), "slackq-public-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const expectRefusal = (path: string, firstMissing: string) =>
    expect(run("test/public/check.ts", path)).toMatchObject({
      status: 1,
      stdout: "",
      stderr: expect.stringContaining(`Nothing was checked: ${path} lacks ${firstMissing}`),
    });
  expectRefusal(join(folder, "absent"), "assign100.txt");
  expectRefusal(folder, "assign100.txt");
  writeFileSync(join(folder, "assign100.txt"), "1 1");
  expectRefusal(folder, "assign300.txt");
});

test("the fault storm refuses to run without faults", () => {
  expect(run("test/chaos/main.ts", "--faults", "none")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("--faults must be a whole number from 1"),
  });
});
