// A shared folder between Unix users. They are only numbers, which root may give to any process.
import { execFileSync } from "node:child_process";
import { chmodSync, chownSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { useStorage, written } from "../shared/storage-cases.js";
import { Command } from "../support/command.js";
import { stopped, useFolder, useRedis, WORKER_FLAGS } from "../support/fixtures.js";
import { instances, jsonLines, solved } from "../support/instances.js";

const [PRODUCER, WORKER, OTHER_WORKER, TEAM] = [61001, 61002, 61003, 61000];
const batch = instances(20, 3);

beforeAll(() => {
  const before = process.umask(0o022);
  return () => void process.umask(before);
});

function useSharedFolder(mode: number) {
  const folder = useFolder();
  chmodSync(folder, mode);
  return folder;
}

/** The users must be able to read the program, and the clone may lie in root's home. */
function useReadableProgram() {
  const copy = useSharedFolder(0o755);
  const files = ["package.json", "dist", "node_modules", process.execPath];
  try {
    execFileSync("cp", ["-RHl", ...files, copy], { stdio: "ignore" });
  } catch {
    // Hard links cannot cross file systems.
    execFileSync("cp", ["-RHp", "--remove-destination", ...files, copy]);
  }
  return { node: join(copy, "node"), main: join(copy, "dist/cli/main.js"), cwd: copy };
}

describe.runIf(process.getuid?.() === 0)("as root", () => {
  test.for([
    ["writable for all", 0o777, undefined],
    ["writable for all and sticky", 0o1777, undefined],
    ["writable for a group", 0o2770, TEAM],
  ] as const)("a folder that is %s serves a producer and workers of different users", async ([, mode, group]) => {
    const [redis, storage, { node, main, cwd }] = [await useRedis(), useSharedFolder(mode), useReadableProgram()];
    if (group) chownSync(storage, 0, group);
    const env = { SLACKQ_STORAGE: storage, REDIS_URL: redis.url, SLACKQ_OUTAGE_SECONDS: "0" };
    const as = (uid: number, ...args: string[]) =>
      stopped(new Command(args, env, main, { node, cwd, uid, gid: group ?? uid }));
    const [input, out] = [join(storage, "in.jsonl"), join(storage, "out/day-1")];
    writeFileSync(input, jsonLines(batch));
    const submit = async (...flags: string[]) => {
      const args = ["submit", input, "--to", out, "--wait", ...flags];
      expect(await as(PRODUCER, ...args).ended).toMatchObject({ status: 0, stderr: "" });
      expect(readFileSync(join(out, "part-00000.jsonl"), "utf8")).toBe(jsonLines(solved(batch)));
      return statSync(join(out, "part-00000.jsonl")).uid;
    };

    const first = as(WORKER, "worker", ...WORKER_FLAGS);
    await first.says(/Worker started/);
    expect(await submit("--id", "first")).toBe(WORKER);
    await first.stop("SIGTERM");
    expect((await as(OTHER_WORKER, "delete", "first").ended).stderr).toBe('slackq: Deleted batch "first"\n');
    expect(readdirSync(join(storage, ".slackq-batches"), { recursive: true })).toHaveLength(1);

    // As a worker leaves it that dies between making the folder and sharing it.
    mkdirSync(join(out, ".slackq-staging"));
    await as(OTHER_WORKER, "worker", ...WORKER_FLAGS).says(/Worker started/);
    expect(await submit("--id", "second", "--in-place", "--overwrite")).toBe(OTHER_WORKER);
  });
});

test.for([
  ["a private folder", 0o755, "."],
  ["a sticky folder that is not the storage, such as /tmp", 0o1777, "mine"],
] as const)("nothing is opened to others below %s", async ([, mode, name]) => {
  const home = join(useSharedFolder(mode), name);
  await written(useStorage(home).create(join(home, "a/b/file")), "x");
  const modes = [".", "a", "a/b", "a/b/file"].map((path) => statSync(join(home, path)).mode & 0o7777);
  expect(modes).toEqual([0o755, 0o755, 0o755, 0o644]);
});

test.for([
  ["022", "777", "777"],
  ["022", "775", "775"],
  ["027", "777", "770"],
  ["077", "777", "700"],
  ["077", "775", "700"],
])("at the umask %s, new folders below one of mode %s have the mode %s", async (modes) => {
  const [umask, parent, expected] = modes.map((octal) => parseInt(octal, 8));
  const home = useSharedFolder(parent);
  const before = process.umask(umask);
  onTestFinished(() => void process.umask(before));
  await written(useStorage(home).stage(join(home, "out/part-0")), "x");
  const folders = ["out", "out/.slackq-staging", "out/.slackq-staging/part-0"];
  expect(folders.map((path) => statSync(join(home, path)).mode & 0o7777)).toEqual(folders.map(() => expected));
});
