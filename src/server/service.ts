import type { FastifyBaseLogger, FastifyInstance, FastifyReply, RawServerDefault } from "fastify";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { ZodTypeProvider } from "fastify-type-provider-zod";
import { type Scope, scopeWithin } from "../shared/waiting.js";
import type { Producer } from "../producer/producer.js";
import { HttpError } from "./problem.js";
import type { UploadLine } from "./upload-line.js";

declare module "fastify" {
  interface FastifyRequest {
    /** For the log. */
    batchId?: string;
    problemCode?: string;
    /** A batch that outlives this request's failure, which the client has to be told of. */
    leftBatchId?: string;
  }
  interface FastifyContextConfig {
    /** The route holds no batch data, and needs no key. */
    open?: boolean;
  }
}

export type App = FastifyInstance<
  RawServerDefault,
  IncomingMessage,
  ServerResponse,
  FastifyBaseLogger,
  ZodTypeProvider
>;

/** What every route works with. */
export interface Service {
  producer: Producer;
  clientTimeoutMs: number;
  /** How often a stream that has nothing to say shows that it lives, since proxies drop a silent one. */
  keepAliveMs: number;
  /** Aborts when the server starts to shut down, which ends the requests that only wait. */
  draining: AbortSignal;
  uploads: UploadLine;
}

/** Aborts with its parents, and when the response is over or its client has gone. */
export function requestScope(reply: FastifyReply, ...parents: AbortSignal[]): Scope {
  const scope = scopeWithin(...parents);
  const end = (): void => {
    scope.abort(new HttpError("bad_request", "The client closed the connection"));
    scope.release();
  };
  if (reply.raw.destroyed) end();
  else reply.raw.once("close", end);
  return scope;
}
