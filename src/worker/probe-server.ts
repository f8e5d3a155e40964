import { once } from "node:events";
import { createServer, type Server } from "node:http";
import { messageOf, SlackqError } from "../model/errors.js";
import { METRICS_CONTENT_TYPE, metricsPage } from "../shared/queue-metrics.js";
import type { QueueWorker } from "./worker.js";

type Answer = [status: number, contentType: string, body: string];

const json = (status: number, body: object): Answer => [status, "application/json", JSON.stringify(body)];

/** Serves `/metrics`, `/healthz` and `/readyz`. Health is the process alone: restarting it would not mend Redis. */
export async function serveProbes(worker: QueueWorker, host: string, port: number): Promise<Server> {
  const metrics = metricsPage(worker.link, [worker.metrics.registry]);

  const answer = async (path: string): Promise<Answer> => {
    const { trouble } = worker;
    if (path === "/metrics") return [200, METRICS_CONTENT_TYPE, await metrics()];
    if (path === "/healthz") return json(200, { status: "ok" });
    if (path !== "/readyz") return json(404, { detail: "A worker serves /metrics, /healthz and /readyz" });
    return trouble ? json(503, { status: "not ready", detail: trouble }) : json(200, { status: "ready" });
  };

  const server = createServer((request, response) => {
    void answer(request.url?.split("?")[0] ?? "")
      .catch((error: unknown) => json(500, { detail: messageOf(error) }))
      .then(([status, contentType, body]) => response.writeHead(status, { "content-type": contentType }).end(body));
  });
  await once(server.listen(port, host), "listening").catch((error: unknown) => {
    throw new SlackqError("usage", `Cannot serve metrics: ${messageOf(error)}. Choose another --metrics-port.`);
  });
  return server;
}
