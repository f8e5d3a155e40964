import type { ServerResponse } from "node:http";
import type { Writable } from "node:stream";
import { constants, createGzip } from "node:zlib";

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
export function gzipInto(response: ServerResponse): Writable {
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
