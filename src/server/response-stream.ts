import { once } from "node:events";
import type { OutgoingHttpHeaders } from "node:http";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { FastifyReply } from "fastify";
import { settlesWithin } from "../shared/waiting.js";
import { acceptsGzip, gzipInto } from "./compression.js";
import { HttpError, problemOf } from "./problem.js";

interface Streaming {
  headers: OutgoingHttpHeaders;
  signal: AbortSignal;
  clientTimeoutMs: number;
  /** Gzip the body, if the client accepts that. */
  compressible?: boolean;
}

/**
 * Sends a body as fast as the client takes it. A failure before the first piece throws, and so becomes a problem
 * document. A later one cuts the connection, since a body that ended properly would pass for the whole.
 */
export async function streamResponse(
  reply: FastifyReply,
  pieces: AsyncGenerator<string | Uint8Array, void> | Generator<string, void>,
  streaming: Streaming,
): Promise<void> {
  const { raw, request } = reply;
  const gzipped = streaming.compressible && acceptsGzip(request.headers["accept-encoding"]);
  let next = await pieces.next();
  reply.hijack();
  try {
    const headers = {
      ...(reply.getHeaders() as OutgoingHttpHeaders),
      "cache-control": "no-store",
      ...(streaming.compressible && { vary: "Accept-Encoding" }),
      ...(gzipped && { "content-encoding": "gzip" }),
      ...streaming.headers,
    };
    raw.writeHead(200, headers).flushHeaders();
    const body = gzipped ? gzipInto(raw) : raw;
    for (; !next.done; next = await pieces.next()) {
      streaming.signal.throwIfAborted();
      const taken = body.write(next.value);
      if (
        !taken &&
        !(await settlesWithin(streaming.clientTimeoutMs, once(body, "drain", { signal: streaming.signal })))
      ) {
        throw new HttpError("client_timeout", "The client stopped reading");
      }
      // A fast client never makes us wait, and other requests need their turn.
      await nextTurn();
    }
    body.end();
  } catch (error) {
    request.problemCode = problemOf(error).code;
    if (request.problemCode === "internal_error") request.log.error({ err: error }, "Response failed");
    // A reset, because in HTTP/1.0 an orderly close is how a complete body ends.
    raw.socket?.resetAndDestroy();
  } finally {
    await pieces.return();
  }
}
