import { execFileSync } from "node:child_process";
import { mkdirSync, rmdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { freePort } from "../../src/shared/redis/private-server.js";
import {
  eventually,
  expectSolved,
  slackq,
  useApi,
  useClient,
  useFolder,
  usePoison,
  useWorker,
} from "../support/fixtures.js";
import { collect, instances, poisoned, solved } from "../support/instances.js";
import { useReceiver, verified } from "../support/receiver.js";
import { useCluster, useServer } from "./servers.js";

const batch = instances(2000);

test("TLS: a batch runs over rediss://, and a certificate that is not trusted is refused", async () => {
  const folder = useFolder();
  const [key, certificate] = [join(folder, "key.pem"), join(folder, "certificate.pem")];
  const request = "req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=test -addext subjectAltName=IP:127.0.0.1";
  execFileSync("openssl", [...request.split(" "), "-keyout", key, "-out", certificate], { stdio: "ignore" });
  const port = await freePort();
  await useServer(`tls-port ${port}\ntls-cert-file ${certificate}\ntls-key-file ${key}\ntls-auth-clients no`);
  const redis = { url: `rediss://127.0.0.1:${port}` };

  await useWorker(redis, ["--redis-ca", certificate]);
  const client = useClient(redis, { redisCa: certificate });
  await expectSolved(client, (await client.submit(batch)).id, batch);
  expect(await slackq(["status", "--redis", redis.url])).toMatchObject({
    status: 3,
    stderr: expect.stringContaining("--redis-ca"),
  });
});

test("Sentinel: a batch runs through the death of the master", async () => {
  const secrets = "requirepass data-secret\nmasterauth data-secret\nrepl-diskless-sync-delay 0";
  const master = await useServer(secrets);
  const replica = await useServer(`${secrets}\nreplicaof 127.0.0.1 ${master.port}`);
  await eventually(() => replica.admin.info("replication")).toContain("master_link_status:up");
  const watch = [
    "monitor main 127.0.0.1 " + `${master.port} 1`,
    "auth-pass main data-secret",
    "down-after-milliseconds main 2000",
  ];
  const sentinel = await useServer(
    `requirepass watch-secret\n${watch.map((line) => `sentinel ${line}\n`).join("")}`,
    "--sentinel",
  );
  await eventually(async () => String(await sentinel.admin.call("SENTINEL", "REPLICAS", "main"))).toContain(
    "master-link-status,ok",
  );
  const redis = {
    url: `redis+sentinel://:data-secret@127.0.0.1:${sentinel.port}/main/2?sentinelPassword=watch-secret`,
  };

  const poison = usePoison();
  const worker = await useWorker(redis, [], poison.env);
  const client = useClient(redis);
  const input = poisoned(batch, { 700: "hang" });
  const { id } = await client.submit(input);
  const reading = collect(client.results(id));
  await worker.says(/has struck/);
  // Replication is asynchronous, and the promise holds only for what Redis keeps.
  await master.admin.set("marker", "1");
  expect(await master.admin.wait(1, 30_000)).toBe(1);
  process.kill(master.pid, "SIGKILL");
  poison.cure();

  expect(await reading).toEqual(solved(input));
  expect(await replica.admin.info("replication")).toContain("role:master");
  expect(worker.stderr).not.toMatch(/data-secret|watch-secret/);
  const wrong = await slackq(["status", "--redis", redis.url.replace("/main/", "/other/")]);
  expect([wrong.status, wrong.stderr.includes("secret")]).toEqual([3, false]);
});

test("Cluster: a batch and its webhook run on the one node that holds its slot", async () => {
  const { nodes, hosts } = await useCluster(3, "requirepass secret");
  const redis = { url: `redis+cluster://:secret@${hosts.join(",")}` };

  const receiver = await useReceiver();
  receiver.answer = (response, count) => response.writeHead(count === 1 ? 500 : 200).end();
  const workers = await Promise.all([useWorker(redis, [], receiver.env), useWorker(redis, [], receiver.env)]);
  const client = useClient(redis, { webhookAllow: [receiver.url] });
  const { id } = await client.submit(batch, { webhook: receiver.url });
  await expectSolved(client, id, batch);
  await eventually(() => client.status(id)).toMatchObject({ webhook: { state: "delivered" } });
  expect(verified(receiver.calls[1]).data.id).toBe(id);
  const sizes = await Promise.all(nodes.map(({ admin }) => admin.dbsize()));
  expect(sizes.filter((size) => size > 0)).toHaveLength(1);
  expect((await fetch(`${(await useApi(redis)).url}/queue/api/queues`)).status).toBe(200);
  await client.delete(id);
  for (const worker of workers) expect((await worker.stop("SIGTERM")).status).toBe(0);

  const asSingle = await slackq(["status", "--redis", `redis://:secret@${hosts[sizes.indexOf(0)]}`]);
  expect(asSingle).toMatchObject({ status: 2, stderr: expect.stringContaining("redis+cluster://") });
  const wrong = await slackq(["status", "--redis", redis.url.replace("secret", "guess")]);
  expect(wrong).toMatchObject({ status: 3, stderr: expect.stringContaining("refused the user or password") });
});

test("a Redis that cannot write to its disk is named, and what it had accepted finishes once it can", async () => {
  const redis = await useServer("save 3600 1");
  const client = useClient(redis);
  const { id } = await client.submit(batch);
  // No file can be renamed over a folder, even by root.
  const obstacle = join(redis.folder, "dump.rdb");
  mkdirSync(obstacle);
  await redis.admin.bgsave();
  await eventually(() => redis.admin.info("persistence")).toContain("rdb_last_bgsave_status:err");

  const worker = await useWorker(redis);
  await worker.says(/cannot write to its disk/);
  const refusal = { status: 3, stderr: expect.stringContaining("cannot write to its disk. Free space") };
  expect(await slackq(["submit", "examples", "--redis", redis.url])).toMatchObject(refusal);
  expect((await client.status(id)).state).toBe("queued");

  rmdirSync(obstacle);
  await redis.admin.save();
  await expectSolved(client, id, batch);
});
