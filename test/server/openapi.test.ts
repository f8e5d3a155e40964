import { expect, test } from "vitest";
import { useApi, useRedis } from "../support/fixtures.js";

test("OpenAPI describes every route, with shapes that all resolve", async () => {
  const { url } = await useApi(await useRedis());
  const text = await (await fetch(`${url}/openapi.json`)).text();
  const { paths, components } = JSON.parse(text);

  const routes = Object.entries(paths).flatMap(([path, methods]) =>
    Object.keys(methods!).map((method) => `${method} ${path}`),
  );
  expect(routes.sort()).toEqual([
    "delete /v1/batches/{id}",
    "get /healthz",
    "get /metrics",
    "get /readyz",
    "get /v1/batches",
    "get /v1/batches/{id}",
    "get /v1/batches/{id}/events",
    "get /v1/batches/{id}/results",
    "get /v1/workers",
    "post /v1/batches",
    "post /v1/batches/{id}/cancel",
    "post /v1/batches/{id}/retry",
    "post /v1/frontier",
    "post /v1/solve",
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
