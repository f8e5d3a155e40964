import type { FastifyReply } from "fastify";
import type { BatchStatus } from "../model/batch.js";
import { remove } from "../producer/batches.js";
import type { SubmissionOptions } from "../producer/submission.js";
import { requestScope, type Service } from "./service.js";

export type Send = (options: SubmissionOptions) => Promise<BatchStatus>;

/** If Redis is away, the batch is left to expire. */
export const forget = ({ producer }: Service, id: string): Promise<unknown> => remove(producer, id).catch(() => {});

/** Submits a request's batch, once it is that request's turn. */
export function upload(
  service: Service,
  reply: FastifyReply,
  send: Send,
  options: SubmissionOptions,
): Promise<BatchStatus> {
  const { request } = reply;
  async function receive(): Promise<BatchStatus> {
    let created = false;
    try {
      return await send({
        ...options,
        signal: requestScope(reply).signal,
        roomPatienceMs: service.clientTimeoutMs,
        onOpen: (status, isNew) => {
          request.batchId = status.id;
          created = isNew;
        },
      });
    } catch (error) {
      // Only a batch that its client named can be completed later.
      if (created && options.id === undefined) await forget(service, request.batchId!);
      else request.leftBatchId = request.batchId;
      throw error;
    }
  }
  return service.uploads.run(receive, requestScope(reply).signal, service.draining);
}
