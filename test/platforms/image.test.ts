import { cpSync, existsSync, mkdirSync, realpathSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { packageFile } from "../../src/shared/package-file.js";
import { useFile, useFolder, useRedis } from "../support/fixtures.js";
import { jsonLines, solved } from "../support/instances.js";
import { BASE_IMAGE, FETCHING, IMAGE_NODE, imageNode, run, tightBatch } from "./support.js";

const PROGRAMS = ["/bin/sh", "/bin/ln", "/usr/bin/env", "/usr/bin/install"];
const AUTHORITIES = "/etc/ssl/certs/ca-certificates.crt";

/** In place of the base image, which needs a registry of images: its Node, and this machine's npm, shell and libraries. */
async function standInFiles(): Promise<string> {
  const folder = join(useFolder(), "files");
  const add = (from: string, to = from) => cpSync(realpathSync(from), join(folder, to), { recursive: true });
  const node = await imageNode();
  const libraries = (await run("ldd", [node, ...PROGRAMS])).match(/\/\S+(?= \(0x)/g)!;
  for (const path of new Set([...PROGRAMS, ...libraries, AUTHORITIES])) if (existsSync(path)) add(path);
  add(node, "/usr/local/bin/node");
  const npm = realpathSync((await run("sh", ["-c", "command -v npm"])).trim());
  add(dirname(dirname(npm)), "/usr/local/lib/npm");
  symlinkSync("../lib/npm/bin/npm-cli.js", join(folder, "usr/local/bin/npm"));
  mkdirSync(join(folder, "tmp"));
  return folder;
}

test("the Dockerfile builds, and its image takes a batch through the queue and its own storage", FETCHING, async () => {
  const store = useFolder();
  const buildah = (...args: string[]) =>
    run(
      "buildah",
      ["--root", join(store, "root"), "--runroot", join(store, "run"), "--storage-driver", "vfs", ...args],
      {
        BUILDAH_ISOLATION: "chroot",
      },
    );
  const npmSetting = async (name: string) => (await run("npm", ["config", "get", name])).trim();

  await buildah("from", "--name", "base", "scratch");
  await buildah("copy", "base", await standInFiles(), "/");
  const variables = [
    "PATH=/usr/local/bin:/usr/bin:/bin",
    "HOME=/root",
    `NODE_EXTRA_CA_CERTS=${AUTHORITIES}`,
    `npm_config_registry=${await npmSetting("registry")}`,
    "npm_config_prefer_offline=true",
    "npm_config_audit=false",
  ];
  await buildah("config", ...variables.flatMap((variable) => ["--env", variable]), "base");
  await buildah("commit", "--rm", "base", `docker.io/library/${BASE_IMAGE}`);

  const cache = `${await npmSetting("cache")}:/root/.npm`;
  await buildah("build", "--pull-never", "--volume", cache, "--tag", "slackq", packageFile(""));
  await buildah("from", "--pull-never", "--name", "slackq", "localhost/slackq");
  const { config } = JSON.parse(await buildah("inspect", "slackq")).OCIv1;
  const inside = (...args: string[]) => buildah("run", "slackq", "--", ...args);
  expect(await inside("node", "-p", "process.version + ' ' + process.getuid()")).toBe(`v${IMAGE_NODE} 1000\n`);

  const batch = tightBatch();
  await buildah("copy", "--chmod", "644", "slackq", useFile(batch), "/batch.jsonl");
  const { url } = await useRedis();
  const results = await inside(...config.Entrypoint, "run", "/batch.jsonl", "--redis", url, "--storage", "/storage");
  expect(results).toBe(jsonLines(solved(batch)));
});
