import { expect, test } from "vitest";
import { useApi, useRedis } from "../support/fixtures.js";

test("OpenAPI describes every route, with shapes that all resolve", async () => {
  const { url } = await useApi(await useRedis());
  const text = await (await fetch(`${url}/openapi.json`)).text();
  const { paths, components } = JSON.parse(text);

  const routes = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods!).map(([method, { operationId }]) => `${method} ${path} ${operationId}`),
  );
  // Generated clients name their methods after the ids, so each is unique and none may change.
  expect(new Set(routes.map((route) => route.split(" ")[2])).size).toBe(routes.length);
  expect(routes.sort()).toEqual([
    "delete /v1/batches/{id} deleteBatch",
    "get /healthz checkHealth",
    "get /metrics getMetrics",
    "get /readyz checkReadiness",
    "get /v1/batches listBatches",
    "get /v1/batches/{id} getBatch",
    "get /v1/batches/{id}/events followBatch",
    "get /v1/batches/{id}/results getResults",
    "get /v1/workers listWorkers",
    "post /v1/batches submitBatch",
    "post /v1/batches/{id}/cancel cancelBatch",
    "post /v1/batches/{id}/retry retryBatch",
    "post /v1/frontier findFrontier",
    "post /v1/solve solve",
  ]);
  const references = [...text.matchAll(/"\$ref":"#\/components\/schemas\/(\w+)"/g)].map(([, name]) => name);
  expect(Object.keys(components.schemas).sort()).toEqual([...new Set(references)].sort());

  const body = paths["/v1/solve"].post.requestBody.content["application/json"].schema;
  expect(components.schemas[body.$ref.split("/").at(-1)].required).toEqual(["kappa", "agents"]);
  const { kappa, agents } = components.schemas[body.$ref.split("/").at(-1)].properties;
  expect(kappa).toEqual({ description: expect.stringContaining("power"), type: "number", exclusiveMinimum: 0 });
  expect(agents.properties.A.properties.workload.anyOf).toMatchObject([{ type: "array" }, { type: "array" }]);
  expect(agents.required).toEqual(["A"]);
  const parameters = paths["/v1/solve"].post.parameters.map(({ name, schema }: any) => [name, schema]);
  expect(Object.fromEntries(parameters)).toMatchObject({
    effort: { type: "number", exclusiveMinimum: 0 },
    clock: { enum: ["agent", "machine"] },
  });
  expect(paths["/v1/batches"].get.parameters[0]).toMatchObject({
    name: "limit",
    schema: { type: "integer", maximum: 1000 },
  });
  expect(await (await fetch(`${url}/docs`)).text()).toContain("swagger-ui");
});
