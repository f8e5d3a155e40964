import { expect, test } from "vitest";
import { slackq, useApi, useClient, useRedis } from "../support/fixtures.js";
import { instances } from "../support/instances.js";
import { expectProblem, getJson, rawRequest } from "./support.js";

const KEY = "a-long-secret-key";

test("any address but loopback is refused without a key", async () => {
  const { url } = await useRedis();
  for (const command of ["serve", "up"]) {
    const ended = await slackq([command, "--host", "0.0.0.0", "--redis", url]);
    expect(ended).toMatchObject({ status: 2, stderr: expect.stringContaining("SLACKQ_API_KEY") });
  }
});

test("with a key, all batch data and the board need it, and it is never logged", async () => {
  const redis = await useRedis();
  await useClient(redis).submit(instances(1), { id: "b" });
  const api = await useApi(redis, ["--log-level", "debug"], { SLACKQ_API_KEY: KEY });
  const { paths } = await getJson(`${api.url}/openapi.json`);
  const closed = Object.keys(paths)
    .filter((path) => path.startsWith("/v1"))
    .flatMap((path) => Object.keys(paths[path]).map((method) => [method.toUpperCase(), path.replace("{id}", "b")]));
  expect(closed).toHaveLength(11);

  for (const [method, path] of [...closed, ["GET", "/queue"], ["GET", "/queue/api/queues"], ["GET", "/%761/batches"]]) {
    for (const authorization of ["", `Bearer ${KEY}x`, `Bearer ${KEY.slice(1)}`, KEY]) {
      await expectProblem(
        fetch(`${api.url}${path}?key=${KEY}`, { method, headers: { authorization } }),
        401,
        "unauthorized",
        /Bearer/,
      );
    }
  }
  for (const path of ["/", "/docs", "/metrics", "/healthz", "/readyz"])
    expect((await fetch(api.url + path)).status).toBe(200);
  expect(await getJson(`${api.url}/v1/batches/b`, { authorization: `Bearer ${KEY}` })).toMatchObject({ total: 1 });

  const asBrowser = { authorization: `Basic ${btoa(`anyone:${KEY}`)}` };
  expect(await getJson(`${api.url}/queue/api/queues`, asBrowser)).toMatchObject({
    queues: [{ readOnlyMode: true, counts: { prioritized: 1 } }],
  });
  expect(await getJson(`${api.url}/v1/batches/b`, asBrowser)).toMatchObject({ status: 401 });
  await expectProblem(
    fetch(`${api.url}/queue/api/queues/chunks/empty`, { method: "PUT", headers: asBrowser }),
    405,
    "read_only",
    /read-only/,
  );
  expect((await api.stop("SIGTERM")).stderr).not.toContain(KEY);
});

test("without a key, a foreign Host or Origin is refused", async () => {
  const { url } = await useApi(await useRedis());
  const { host, port } = new URL(url);
  const statusWith = async (...headers: string[]) =>
    (await rawRequest(url, ["GET /v1/batches HTTP/1.1", "Connection: close", ...headers]).answer()).slice(9, 12);

  expect(host).toMatch(/^127\.0\.0\.1:/);
  for (const own of [host, `localhost:${port}`, `[::1]:${port}`])
    expect(await statusWith(`Host: ${own}`, `Origin: http://${own}`)).toBe("200");
  for (const foreign of ["site.example", "localhost.site.example", "127.0.0.1.site.example"])
    expect(await statusWith(`Host: ${foreign}`)).toBe("403");
  for (const origin of ["http://site.example", "null", "http://127.0.0.1:1"])
    expect(await statusWith(`Host: ${host}`, `Origin: ${origin}`)).toBe("403");
});
