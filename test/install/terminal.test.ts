import { spawn } from "node:child_process";
import { once } from "node:events";
import { expect, onTestFinished, test } from "vitest";
import { cleanEnvironment, SLACKQ } from "../support/command.js";
import { eventually, useFolder, useRedis } from "../support/fixtures.js";

test("on a terminal, up speaks to a person, and Ctrl-C stops it", async () => {
  // util-linux's script gives the command a real terminal.
  const command = `exec '${process.execPath}' '${SLACKQ}' up --port 0 --threads 1 --redis ${(await useRedis()).url}`;
  const terminal = spawn("script", ["-qec", command, "/dev/null"], { cwd: useFolder(), env: cleanEnvironment() });
  const ended = once(terminal, "close");
  onTestFinished(() => void terminal.kill());
  let screen = "";
  terminal.stdout.setEncoding("utf8").on("data", (text) => (screen += text));
  await eventually(() => screen).toContain("in a browser");
  expect((await fetch(`${/Open (\S+)/.exec(screen)![1]}/v1/batches`)).status).toBe(200);
  terminal.stdin.write("\x03");
  expect(await ended).toEqual([0, null]);
  expect(screen).toMatch(/^\d\d:\d\d:\d\d Worker started \(.*threads 1\b/m);
  expect(screen).toContain("Shutting down");
  expect(screen).not.toMatch(/[{}]|Request/);
});
