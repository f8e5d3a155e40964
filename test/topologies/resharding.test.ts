import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { Command } from "ioredis";
import { expect, onTestFinished, test } from "vitest";
import { parseRedisUrl } from "../../src/shared/redis/address.js";
import { openConnection } from "../../src/shared/redis/connection.js";
import { persist } from "../../src/shared/redis/failures.js";
import { resolveSettings } from "../../src/shared/settings.js";
import { beginMigration, holderOf } from "../support/cluster.js";
import {
  eventually,
  expectSolved,
  slackq,
  start,
  useApi,
  useClient,
  useFile,
  useFolder,
  usePoison,
  useWorker,
} from "../support/fixtures.js";
import { instances, jsonLines, poisoned, solved } from "../support/instances.js";
import { redisProgram } from "../support/redis.js";
import { expectSameLines } from "../support/storage.js";
import { wholeParts } from "../support/destination.js";
import { unpackedRelease } from "./releases.js";
import { useCluster } from "./servers.js";

const MOVING = "is moving the queue's slot";

/** Each node's keys with their contents. Locks and heartbeats expire by themselves, and BullMQ pops its marker alone. */
async function contentsOf(nodes: Awaited<ReturnType<typeof useCluster>>["nodes"]) {
  const contents: Record<string, unknown> = {};
  for (const { admin, port } of nodes) {
    for (const key of await admin.keys("*")) {
      if (/:(lock|stalled-check|workers|marker)$/.test(key)) continue;
      const [, [, digest]] = (await admin.pipeline().asking().call("DEBUG", "DIGEST-VALUE", key).exec())!;
      contents[`${port} ${key}`] = digest;
    }
  }
  return contents;
}

test.each([
  ["Redis", redisProgram, ["state"]],
  ["Redis", redisProgram, ["batches", "batch:open", "chunks:active", "chunks:stalled"]],
  ["Valkey", () => unpackedRelease("valkey"), ["state"]],
])("on %s, nothing is written while the slot migrates (%#)", async (_, program, moved) => {
  const cluster = await useCluster(2, "enable-debug-command local", program());
  const flags = ["--redis", cluster.url];
  const client = useClient(cluster);
  const poison = usePoison();
  const worker = await useWorker(cluster, [], poison.env);
  const batch = poisoned(instances(3000), { 700: "hang" });
  const submit = start(["submit", "-", "--id", "open", "--wait", ...flags]);
  submit.child.stdin.write(jsonLines(batch.slice(0, 1500)));
  await worker.says(/has struck/);
  await eventually(async () => (await client.status("open")).total).toBe(1500);
  await client.submit(instances(600), { id: "waiting" });

  const migration = await beginMigration(cluster.nodes);
  await migration.move(moved.map((name) => `{slackq}:${name}`));
  const before = await contentsOf(cluster.nodes);
  expect(Object.keys(before).length).toBeGreaterThan(10);
  // A commit and a chunk are now due, each with its plain write.
  poison.cure();
  submit.child.stdin.end(jsonLines(batch.slice(1500)));
  for (const args of [
    ["submit", "examples"],
    ["cancel", "waiting"],
  ]) {
    expect(await slackq([...args, ...flags])).toMatchObject({ status: 3, stderr: expect.stringContaining(MOVING) });
  }
  await expect(client.delete("waiting")).rejects.toMatchObject({ code: "redis_unreachable" });
  await Promise.all([submit.says(new RegExp(MOVING)), worker.says(new RegExp(`"chunk":\\d+.*${MOVING}`))]);
  await eventually(async () => (await fetch(`${worker.url}/readyz`)).text()).toContain(MOVING);
  expect(await contentsOf(cluster.nodes)).toEqual(before);

  await migration.finish();
  const { status, stdout } = await submit.ended;
  expect(status).toBe(0);
  expectSameLines(stdout, jsonLines(solved(batch)));
  await expectSolved(client, "waiting", instances(600));
  expect(await migration.source.admin.dbsize()).toBe(0);
});

test("batches in storage and in place run through one move after another, a key at a time", async () => {
  const cluster = await useCluster(3);
  const root = useFolder();
  const batch = instances(6000);
  const file = useFile(batch);
  const flags = ["--storage", root, "--allow-location", file];
  await useWorker(cluster, flags);
  const client = useClient(cluster, { storage: root, allowLocation: [file] });
  await client.submitInPlace(file, { id: "placed", to: join(root, "out") });
  const done = Promise.all([client.wait("placed"), client.submit(batch, { id: "stored" })]);

  for (let round = 0; round < 3; round++) {
    const migration = await beginMigration(cluster.nodes);
    for (let keys; (keys = await migration.left(1)).length > 0;) await migration.move(keys);
    await migration.finish();
    await client.submit(instances(10), { id: `after-${round}` });
  }
  await done;
  await expectSolved(client, "stored", batch);
  await expectSolved(client, "after-2", instances(10));
  expectSameLines(wholeParts(join(root, "out")).joined(), jsonLines(solved(batch)));
});

test("the cluster's own tool moves the queue there and back under load", async () => {
  const cluster = await useCluster(2, "", unpackedRelease("valkey"));
  // The tool moves a node's lowest slots.
  let number = 0;
  while (new Command("get", [`q${number}`]).getSlot() !== 0) number++;
  const prefix = `q${number}`;
  await useWorker(cluster, ["--prefix", prefix]);
  const client = useClient(cluster, { prefix });
  const batch = instances(600);
  const ids = [(await client.submit(batch)).id];
  let isMoving = true;
  const load = (async () => {
    while (isMoving) {
      const id = `b${ids.length}`;
      await persist(() => client.submit(batch, { id }), {});
      ids.push(id);
    }
  })();

  const nodeIds = await Promise.all(cluster.nodes.map(({ admin }) => admin.cluster("MYID")));
  for (const [from, to] of [nodeIds, nodeIds.toReversed()]) {
    const move = `--cluster-from ${from} --cluster-to ${to} --cluster-slots 1 --cluster-pipeline 1 --cluster-yes`;
    await promisify(execFile)(unpackedRelease("valkey", "cli"), [
      "--cluster",
      "reshard",
      cluster.hosts[0],
      ...move.split(" "),
    ]);
    expect(await cluster.nodes[nodeIds.indexOf(from)].admin.dbsize()).toBe(0);
  }
  isMoving = false;
  await load;
  for (const id of ids) await expectSolved(client, id, batch);
});

test("the eviction policy that counts is that of the queue's node", async () => {
  const cluster = await useCluster(2, "maxmemory-policy allkeys-lru");
  await (await holderOf(cluster.nodes)).node.admin.config("SET", "maxmemory-policy", "noeviction");
  const api = await useApi(cluster);
  const readiness = async () => (await fetch(`${api.url}/readyz`)).text();
  for (let ask = 0; ask < 8; ask++) expect(await readiness()).toBe('{"status":"ready"}');
  await (await beginMigration(cluster.nodes)).finish();
  await eventually(readiness).toContain("may evict keys");
});

test("a worker that the queue's node admits only once is not ready", async () => {
  const cluster = await useCluster(2);
  const { admin } = (await holderOf(cluster.nodes)).node;
  const worker = await useWorker(cluster);
  // The limit counts the admin and the two links to the other node.
  await admin.config("SET", "maxclients", 4);
  await admin.call("CLIENT", "KILL", "TYPE", "normal");
  const readiness = async () => (await fetch(`${worker.url}/readyz`)).text();
  await eventually(readiness).toContain("limit of clients");
  await admin.config("SET", "maxclients", 100);
  await eventually(readiness).toBe('{"status":"ready"}');
  const client = useClient(cluster);
  await expectSolved(client, (await client.submit(instances(10))).id, instances(10));
});

test("a cluster at its limit of clients, or with a slot that no node has, is named", async () => {
  const { nodes, url } = await useCluster(1);
  const status = () => slackq(["status", "--redis", url]);
  await nodes[0].admin.config("SET", "maxclients", 1);
  expect(await status()).toMatchObject({ status: 3, stderr: expect.stringContaining("limit of clients") });
  await nodes[0].admin.config("SET", "maxclients", 100);
  await nodes[0].admin.call("CLUSTER", "DELSLOTS", 0);
  await eventually(() => nodes[0].admin.cluster("INFO")).toContain("cluster_state:fail");
  expect(await status()).toMatchObject({ status: 3, stderr: expect.stringContaining("The cluster is down") });
});

test("a node that goes silent while a command is redirected to it leaves no failure unhandled", async () => {
  const cluster = await useCluster(2);
  const settings = resolveSettings({ redisUrl: cluster.url, redisTimeoutSeconds: 1 }, {});
  const connection = openConnection(parseRedisUrl(cluster.url), settings, "wait").on("error", () => {});
  const unhandled: unknown[] = [];
  const note = (error: unknown) => unhandled.push(error);
  process.on("unhandledRejection", note);
  onTestFinished(() => {
    process.off("unhandledRejection", note);
    connection.disconnect();
  });
  const { target } = await beginMigration(cluster.nodes);
  expect(await connection.get("{slackq}:nothing")).toBeNull();

  const { pid } = /process_id:(?<pid>\d+)/.exec(await target.admin.info("server"))!.groups!;
  process.kill(Number(pid), "SIGSTOP");
  const closed = new Promise((resolve) => connection.once("-node", resolve));
  const answer = connection.get("{slackq}:nothing");
  await closed.finally(() => process.kill(Number(pid), "SIGCONT"));
  expect([await answer, unhandled]).toEqual([null, []]);
});
