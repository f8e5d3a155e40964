import type { Registry } from "prom-client";
import { z } from "zod";
import { SlackqError } from "../../model/errors.js";
import { METRICS_CONTENT_TYPE, metricsPage } from "../../shared/queue-metrics.js";
import { requireSafeServer } from "../../shared/store/inspect.js";
import { settlesWithin } from "../../shared/waiting.js";
import type { App, Service } from "../service.js";
import { content, problems } from "../shapes.js";

const READY_MS = 2000;

const fine = (description: string): object =>
  content(description, { "application/json": z.object({ status: z.string() }) });

export function probeRoutes(app: App, { producer, draining }: Service, registries: Registry[]): void {
  const metrics = metricsPage(producer.link, registries);
  const open = (summary: string, response: object): object => ({
    config: { open: true },
    schema: { summary, security: [], response },
  });

  app.get(
    "/metrics",
    open("Prometheus metrics", { 200: content("The metrics", { "text/plain": z.string() }) }),
    async (_, reply) => reply.type(METRICS_CONTENT_TYPE).send(await metrics()),
  );

  app.get("/healthz", open("Whether the process answers", { 200: fine("It does") }), async () => ({ status: "ok" }));

  // A full Redis leaves the API ready: downloading and deleting through it is how room is made.
  app.get("/readyz", open("Whether Redis is reachable and safe", { 200: fine("It is"), ...problems }), async () => {
    draining.throwIfAborted();
    const hasHeard = producer.link.listen();
    const check = requireSafeServer(producer.link, producer.settings.allowEviction);
    if (await settlesWithin(READY_MS, check)) await check;
    else if (!hasHeard()) throw new SlackqError("redis_unreachable", "Redis does not answer");
    return { status: "ready" };
  });
}
