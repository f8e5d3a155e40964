import { createBullBoard } from "@bull-board/api";
import { BullMQAdapter } from "@bull-board/api/bullMQAdapter";
import { FastifyAdapter } from "@bull-board/fastify";
import { BOARD_PATH, OWN_SITE_ONLY } from "./access.js";
import { HttpError } from "./problem.js";
import type { App, Service } from "./service.js";

export async function mountBoard(app: App, { producer }: Service): Promise<void> {
  const adapter = new FastifyAdapter();
  const queue = new BullMQAdapter(await producer.jobs.open(), { readOnlyMode: true });
  createBullBoard({ queues: [queue], serverAdapter: adapter, options: { uiConfig: { boardTitle: "slackq" } } });
  await app.register(
    async (board) => {
      board.addHook("onRequest", async (request, reply) => {
        reply.header("content-security-policy", OWN_SITE_ONLY);
        if (request.method !== "GET" && request.method !== "HEAD") {
          throw new HttpError("read_only", "The queue board is read-only. Use the batch routes.");
        }
      });
      // The board's own handler would answer a refusal with a 500 and a stack trace. This one passes it on to ours.
      adapter.setBasePath(BOARD_PATH).setErrorHandler((error) => {
        throw error;
      });
      await board.register(adapter.registerPlugin());
    },
    { prefix: BOARD_PATH },
  );
}
