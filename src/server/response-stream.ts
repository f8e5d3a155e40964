import { once } from "node:events";
import type { OutgoingHttpHeaders, ServerResponse } from "node:http";
import type { Writable } from "node:stream";
import { setImmediate as nextTurn } from "node:timers/promises";
import { constants, createGzip } from "node:zlib";
import type { FastifyReply } from "fastify";
import { settlesWithin } from "../shared/waiting.js";
import { HttpError, problemOf } from "./problem.js";

/** Whether an `Accept-Encoding` header puts gzip at least as high as no compression. */
export function acceptsGzip(header = ""): boolean {
  const weights = new Map(
    header.split(",").map((item) => {
      const [name, weight = "1"] = item.toLowerCase().replaceAll(/\s/g, "").split(";q=");
      return [name, Number(weight)];
    }),
  );
  const gzip = weights.get("gzip") ?? weights.get("*") ?? 0;
  return gzip > 0 && gzip >= (weights.get("identity") ?? 0);
}

/** Compresses off the event loop. Each write is flushed, so a client that follows a batch never waits for a buffer to fill. */
function gzipInto(response: ServerResponse): Writable {
  const options = {
    // Most of the text is digits, of which higher levels save little for several times the work.
    level: constants.Z_BEST_SPEED,
    flush: constants.Z_SYNC_FLUSH,
    chunkSize: 64 * 1024,
    // A few pieces, so that the next is rendered while one is compressed.
    writableHighWaterMark: 256 * 1024,
  };
  const gzip = createGzip(options);
  gzip.on("error", () => response.socket?.resetAndDestroy()).pipe(response);
  response.once("close", () => gzip.destroy());
  return gzip;
}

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
  { headers, signal, clientTimeoutMs, compressible }: Streaming,
): Promise<void> {
  const { raw, request } = reply;
  const gzipped = compressible && acceptsGzip(request.headers["accept-encoding"]);
  let next = await pieces.next();
  reply.hijack();
  try {
    const allHeaders = {
      ...(reply.getHeaders() as OutgoingHttpHeaders),
      "cache-control": "no-store",
      ...(compressible && { vary: "Accept-Encoding" }),
      ...(gzipped && { "content-encoding": "gzip" }),
      ...headers,
    };
    raw.writeHead(200, allHeaders).flushHeaders();
    const body = gzipped ? gzipInto(raw) : raw;
    for (; !next.done; next = await pieces.next()) {
      signal.throwIfAborted();
      const taken = body.write(next.value);
      if (!taken && !(await settlesWithin(clientTimeoutMs, once(body, "drain", { signal })))) {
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
