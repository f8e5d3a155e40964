import { execFile } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { packageFile } from "../../src/shared/package-file.js";
import { cleanEnvironment } from "../support/command.js";
import { useFolder, useRedis } from "../support/fixtures.js";

/** Installing fetches packages. */
const INSTALL_MS = 900_000;
const root = packageFile("");

const run = async (cwd: string, program: string, ...args: string[]) =>
  (await promisify(execFile)(program, args, { cwd, env: cleanEnvironment() })).stdout;

/** What is committed, without node_modules or dist. */
async function freshClone(): Promise<string> {
  const folder = useFolder();
  await run(folder, "git", "clone", "--quiet", root, ".");
  return folder;
}

const program = (redisUrl: string) => `
import { connect, frontier, type Instance, readInstances, solve, startWorker, verify } from "slackq";

const rates = { budget: 2, earlinessCost: 1, tardinessCost: 1, slackCost: 1 };
const agents = { A: { ...rates, workload: [[1, 1], [1, 1]] }, B: { ...rates, workload: [1] } };
const instance: Instance = { kappa: 1, deteriorationRate: 0, bound: 100, agents };
const result = solve(instance);
// @ts-expect-error Only a solved result has a cost.
void result.cost;
if (result.status === "solved") console.log(result.cost.toFixed(3), verify(instance, result).valid, frontier(instance).status);
const worker = await startWorker({ redisUrl: "${redisUrl}", threads: 1, logLevel: "silent" });
const client = connect({ redisUrl: "${redisUrl}" });
const { id } = await client.submit(readInstances("node_modules/slackq/examples/workshop.json"));
console.log((await client.wait(id)).counts.solved);
await Promise.all([client.close(), worker.close()]);
`;

const { overrides } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

async function expectUsable(specifier: string, manifest = {}, ...flags: string[]) {
  const project = useFolder();
  writeFileSync(join(project, "package.json"), JSON.stringify({ type: "module", ...manifest }));
  await run(project, "npm", "install", "--prefer-offline", ...flags, specifier);

  const slackq = join(project, "node_modules/.bin/slackq");
  const { url } = await useRedis();
  expect(
    await run(project, slackq, "run", "node_modules/slackq/examples", "--redis", url, "--format", "table"),
  ).toContain("555.968");
  await run(project, slackq, "frontier", "node_modules/slackq/examples/workshop.json", "-o", "curve.html");

  writeFileSync(join(project, "main.ts"), program(url));
  await run(
    project,
    join(root, "node_modules/.bin/tsc"),
    "--strict",
    "--module",
    "nodenext",
    "--target",
    "es2022",
    "main.ts",
  );
  expect(await run(project, process.execPath, "main.js")).toBe("1.000 true solved\n1\n");
}

test(
  "npm start sets a fresh clone up, and a production install then keeps the build",
  { timeout: INSTALL_MS },
  async () => {
    const clone = await freshClone();
    const table = await run(clone, "env", "npm_config_engine_strict=true", "npm", "start");
    expect(table).toMatch(/example-1-exact .* 555\.968/);
    expect(table).toMatch(/example-1-published .* 1290\.739 +2500\.83/);

    await run(clone, "npm", "ci", "--omit=dev", "--prefer-offline");
    await expect(run(clone, "npm", "run", "build")).rejects.toThrow(/The build needs .*npm ci --include=dev/);
    expect(await run(clone, "dist/cli/main.js", "solve", "examples", "--format", "table")).toContain("555.968");
  },
);

test("a fresh clone can be linked", { timeout: INSTALL_MS }, async () => {
  const [clone, prefix] = [await freshClone(), useFolder()];
  await run(clone, "env", `npm_config_prefix=${prefix}`, "npm", "link");
  expect(await run(clone, join(prefix, "bin/slackq"), "solve", "examples", "--format", "table")).toContain("555.968");
});

test(
  "a fresh clone can be packed, and with our overrides the package passes --engine-strict",
  { timeout: INSTALL_MS },
  async () => {
    const clone = await freshClone();
    await run(clone, "npm", "pack");
    const file = readdirSync(clone).find((name) => name.endsWith(".tgz"))!;
    await expectUsable(join(clone, file), { overrides }, "--engine-strict");
  },
);

test("the package works when installed from a git URL", { timeout: INSTALL_MS }, async () => {
  await expectUsable(`git+file://${await freshClone()}`, {}, "--allow-git=root");
});
