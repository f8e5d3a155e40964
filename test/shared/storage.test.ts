import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { readdir } from "node:fs/promises";
import { relative, resolve } from "node:path";
import { Command } from "commander";
import { describe, expect, onTestFinished, test } from "vitest";
import { settingsOf, withSettings } from "../../src/cli/options/flags.js";
import { resolveSettings } from "../../src/shared/settings.js";
import { childOf, Guard, isWithin, locationOf } from "../../src/shared/storage/location.js";
import { useFolder } from "../support/fixtures.js";
import { collect } from "../support/instances.js";
import {
  bytesOf,
  expectEveryUseToFail,
  failure,
  MB,
  noise,
  storageCases,
  textOf,
  useStorage,
  versionOf,
  written,
} from "./storage-cases.js";

async function remains(folder: string) {
  const entries = await readdir(folder, { recursive: true, withFileTypes: true });
  return entries.filter((entry) => entry.isFile()).map((file) => relative(folder, `${file.parentPath}/${file.name}`));
}

storageCases({ useRoot: useFolder, remains });

describe("locations", () => {
  test.for([
    ["/data/in/../out/", "/data/out"],
    ["in", resolve("in")],
    ["S3://bucket/", "s3://bucket"],
    ["s3://bucket/a%20b/at=12:00/me@x/", "s3://bucket/a%20b/at=12:00/me@x"],
  ])("%s is %s", ([text, location]) => expect(locationOf(text)).toBe(location));

  test.for([
    ["s3://id:hunter2@bucket/in", "credentials"],
    ["s3://id:hunter2/hunter2@bucket", "credentials"],
    ["s3://bucket/in?X-Amz-Signature=hunter2", "credentials"],
    ["https://id:hunter2@example.com/in", "another kind"],
    ["s3:/bucket", "another kind"],
    ["s3://", "bucket name"],
    ["s3://localhost:9000/bucket", "AWS_ENDPOINT_URL"],
    ["s3://bucket/a/../b", '".."'],
    ["s3://bucket/a//b", '"//"'],
    ["/a\0b", "NUL"],
    ["", "empty"],
  ])("%j is refused", ([text, cause]) => {
    expect(() => locationOf(text)).toThrow(expect.objectContaining(failure("usage", cause)));
    expect(() => locationOf(text)).not.toThrow("hunter2");
    expect(() => resolveSettings({ storage: text }, {})).toThrow(/^--storage \(storage\) must be [^A-Z]*$/);
  });

  test("a location lies within another only at a slash", () => {
    const within = (root: string) => [root, childOf(root, "a", "b"), `${root}-x`].map((each) => isWithin(each, root));
    for (const root of ["/data", "s3://bucket", "s3://bucket/in"]) expect(within(root)).toEqual([true, true, false]);
    expect([isWithin("/data", "/"), isWithin("s3://bucket", "/")]).toEqual([true, false]);
  });

  test("the variable holds a list, and the flag may be repeated", () => {
    const environment = { SLACKQ_ALLOW_LOCATION: "/in/, s3://bucket/out," };
    expect(resolveSettings({}, environment).allowLocation).toEqual(["/in", "s3://bucket/out"]);
    const command = withSettings(new Command(), ["allowLocation"]);
    command.parse(["--allow-location", "/a,b", "--allow-location", "/c"], { from: "user" });
    expect(settingsOf(command).allowLocation).toEqual(["/a,b", "/c"]);
  });
});

describe("links", () => {
  function setUp() {
    const top = useFolder();
    const [home, outside] = [`${top}/home`, `${top}/outside`];
    for (const folder of [home, `${outside}/deep`]) fs.mkdirSync(folder, { recursive: true });
    fs.writeFileSync(`${outside}/file`, "theirs");
    const link = (name: string, target: string) => fs.symlinkSync(target, `${home}/${name}`);
    return { top, home, outside, link, storage: useStorage(home) };
  }

  test("none leads outside, whether its target exists or not", async () => {
    const { home, outside, link, storage } = setUp();
    link("folder", "../outside");
    link("file", `${outside}/file`);
    link("dangling", `${outside}/new`);
    link("chain", "dangling");
    link("deep", `${outside}/deep`);
    link("back", "deep/../new");
    const links = ["folder", "file", "dangling", "chain", "deep", "back"];
    for (const name of [...links, "folder/file", "folder/new/new", "chain/new", "../outside/file"]) {
      await expectEveryUseToFail(storage, `${home}/${name}`, "location_not_allowed");
    }
    const listed = (await collect(storage.list(home))).filter(({ file }) => file?.size);
    expect(listed.map(({ name }) => name).sort()).toEqual(links.sort());
    expect((await readdir(outside, { recursive: true })).sort()).toEqual(["deep", "file"]);
  });

  test("they work within what is allowed, and as the storage itself", async () => {
    const { top, home, outside, link } = setUp();
    fs.symlinkSync(home, `${top}/alias`);
    link("file", `${outside}/file`);
    const storage = useStorage(`${top}/alias`, { allowLocation: [outside] });
    expect(await textOf(storage, `${top}/alias/file`)).toBe("theirs");
    expect(await collect(storage.list(home))).toEqual([{ name: "file", file: await storage.stat(`${outside}/file`) }]);
  });

  test("writing and removing affect the link, never its target", async () => {
    const { home, outside, link } = setUp();
    const storage = useStorage(home, { allowLocation: [outside] });
    fs.mkdirSync(`${home}/batch`);
    for (const name of ["folder", "batch/folder"]) link(name, outside);
    link("part-0", `${outside}/file`);
    await storage.publish(await written(storage.stage(`${home}/part-0`), "ours"));
    for (const name of ["folder", "batch"]) await storage.removeFolder(`${home}/${name}`);
    expect([fs.readdirSync(home), await textOf(storage, `${outside}/file`)]).toEqual([["part-0"], "theirs"]);
  });

  test("a link in place of the staging folder is not followed", async () => {
    const { home, outside, link, storage } = setUp();
    fs.renameSync(`${outside}/deep`, `${outside}/part-0`);
    fs.renameSync(`${outside}/file`, `${outside}/part-0/file`);
    link(".slackq-staging", outside);
    await expect(storage.stage(`${home}/part-0`)).rejects.toMatchObject(failure("storage_refused", "is a link"));
    await expect(storage.discardStaged(home)).rejects.toMatchObject(failure("storage_refused", "is a link"));
    expect(await remains(outside)).toEqual(["part-0/file"]);
  });

  test("a destination that becomes a link after staging is refused", async () => {
    const { home, outside, link, storage } = setUp();
    const staged = await written(storage.stage(`${home}/out/part-0`), "ours");
    fs.renameSync(`${home}/out`, `${outside}/out`);
    link("out", `${outside}/out`);
    await expect(storage.publish(staged)).rejects.toMatchObject(failure("location_not_allowed", "through a link"));
  });

  test("a loop is named", async () => {
    const { home, link, storage } = setUp();
    link("loop", "loop");
    await expectEveryUseToFail(storage, `${home}/loop`, "storage_refused", "loop");
  });
});

describe("faults", () => {
  test("a FIFO is listed, and refused by name", async () => {
    const home = useFolder();
    execFileSync("mkfifo", [`${home}/pipe`]);
    const storage = useStorage(home);
    expect(await collect(storage.list(home))).toMatchObject([{ name: "pipe", file: { size: 1 } }]);
    for (const use of [() => storage.stat(`${home}/pipe`), () => bytesOf(storage, `${home}/pipe`)]) {
      await expect(use()).rejects.toMatchObject(failure("unreadable_input", `${home}/pipe is not a regular file`));
    }
  });

  test.for<[string, (path: string) => void]>([
    ["overwritten", (path) => fs.writeFileSync(path, Buffer.alloc(3 * MB))],
    ["cut short", (path) => fs.truncateSync(path, MB)],
    ["replaced", (path) => (fs.writeFileSync(`${path}.new`, "x"), fs.renameSync(`${path}.new`, path))],
    ["removed", (path) => fs.rmSync(path)],
  ])("a file that is %s during a read yields no further block", async ([, change]) => {
    const home = useFolder();
    const [storage, path] = [useStorage(home), `${home}/in`];
    fs.writeFileSync(path, noise(3 * MB));
    fs.utimesSync(path, 1, 1);
    const blocks = storage.read(path, { version: await versionOf(storage, path) })[Symbol.asyncIterator]();
    await blocks.next();
    change(path);
    await expect(blocks.next()).rejects.toMatchObject(failure("input_changed", path));
  });

  test.runIf(process.platform === "linux")("a read that is left early closes its file", async () => {
    const home = fs.realpathSync(useFolder());
    fs.writeFileSync(`${home}/in`, noise(3 * MB));
    const target = (fd: string) => fs.existsSync(`/proc/self/fd/${fd}`) && fs.readlinkSync(`/proc/self/fd/${fd}`);
    const isOpen = () => fs.readdirSync("/proc/self/fd").some((fd) => target(fd) === `${home}/in`);
    for await (const block of useStorage(home).read(`${home}/in`)) {
      expect([block.length, isOpen()]).toEqual([MB, true]);
      break;
    }
    expect(isOpen()).toBe(false);
  });

  test("a storage folder that has gone is away, not changed", async () => {
    const home = `${useFolder()}/unmounted`;
    await expect(bytesOf(useStorage(home), `${home}/in`)).rejects.toMatchObject(failure("storage_unreachable", home));
  });

  test("a file where a folder is needed is named, and the reverse", async () => {
    const home = useFolder();
    const storage = useStorage(home);
    await written(storage.create(`${home}/folder/file`), "x");
    await expect(storage.stage(`${home}/folder/file/part-0`)).rejects.toMatchObject(
      failure("storage_refused", "a file stands"),
    );
    await expect(written(storage.create(`${home}/folder`), "x")).rejects.toMatchObject(
      failure("storage_refused", "a folder stands"),
    );
    expect(await remains(home)).toEqual(["folder/file"]);
  });

  test("a full or read-only disk is named, and a failed file takes no room", async ({ skip }) => {
    const home = useFolder();
    const mount = (...args: string[]) => execFileSync("mount", [...args, home], { stdio: "ignore" });
    try {
      mount("-t", "tmpfs", "-o", "size=1m", "tmpfs");
    } catch {
      skip("this user may not mount a tmpfs");
    }
    onTestFinished(() => void execFileSync("umount", [home]));
    const storage = useStorage(home);
    for (const how of ["create", "stage"] as const) {
      const upload = await storage[how](`${home}/part-0`);
      await expect(upload.write(noise(2 * MB))).rejects.toMatchObject(failure("storage_full", `${home}/part-0`));
      await expect(upload.finish()).rejects.toMatchObject(failure("storage_full"));
    }
    expect(fs.readdirSync(home)).toEqual([]);
    expect(await written(storage.create(`${home}/fits`), noise(MB / 2))).toBe(MB / 2);
    mount("-o", "remount,ro");
    await expect(storage.create(`${home}/more`)).rejects.toMatchObject(failure("storage_refused", "read-only"));
  });
});

test("a storage that is a link stays allowed while the link is being switched", async () => {
  const folder = fs.realpathSync(useFolder());
  const [root, ...targets] = ["root", "one", "other"].map((name) => `${folder}/${name}`);
  for (const target of targets) fs.mkdirSync(`${target}/in`, { recursive: true });
  const guard = new Guard(root, []);
  let switches = 0;
  const switchOver = () => {
    fs.symlinkSync(targets[switches++ % 2], `${root}.new`);
    fs.renameSync(`${root}.new`, root);
  };
  switchOver();
  let turn = setImmediate(function again() {
    switchOver();
    turn = setImmediate(again);
  });
  onTestFinished(() => clearImmediate(turn));
  const found = new Set<string>();
  for (let left = 300; left > 0 || found.size < 2; left--) found.add(await guard.admit(`${root}/in/new`));
  expect([...found].sort()).toEqual(targets.map((target) => `${target}/in/new`));
});
