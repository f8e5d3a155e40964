// Node has zstd only from version 22.15 on. This is the reference decoder as WebAssembly, which tests a frame's checksum
// and refuses a window above 128 MB.
import { ZSTDDecoder } from "zstddec/stream";

/** The C functions, whose arguments are addresses in `memory`. */
interface Libzstd {
  memory: { buffer: ArrayBuffer };
  malloc(bytes: number): number;
  free(address: number): void;
  ZSTD_createDCtx(): number;
  ZSTD_freeDCtx(context: number): void;
  /** 0 at a frame's end, above 0 within one, and the negative of an error's number. */
  ZSTD_decompressStream(context: number, output: number, input: number): number;
}

const BUFFER_BYTES = 128 * 1024;
/** A ZSTD_inBuffer or ZSTD_outBuffer is an address, a size and a position. */
const CURSOR_BYTES = 12;
const FAULTS = new Map([
  [16, "needs a window of more than 128 MB. Pack it without --long"],
  [22, "is damaged (its checksum is wrong)"],
  [32, "needs a dictionary. Pack it without one"],
  [64, "needs more memory than there is"],
]);

/** The package's own loop cannot wait for input, and never ends on damaged data. So we take the functions beneath it. */
const libzstd = await new Promise<Libzstd>((resolve, reject) => {
  const decoder = new ZSTDDecoder();
  const keep = decoder._init.bind(decoder);
  decoder._init = (loaded: { instance: { exports: unknown } }) => {
    keep(loaded as never);
    resolve(loaded.instance.exports as Libzstd);
  };
  decoder.init().catch(reject);
});

/** `refusal` is given words that continue "its zstd data …". */
export async function* unzstd(source: AsyncIterable<Buffer>, refusal: (fault: string) => Error): AsyncIterable<Buffer> {
  const context = libzstd.ZSTD_createDCtx();
  const cursors = libzstd.malloc(2 * CURSOR_BYTES + 2 * BUFFER_BYTES);
  const [input, output] = [cursors + 2 * CURSOR_BYTES, cursors + 2 * CURSOR_BYTES + BUFFER_BYTES];
  // The memory moves when it grows, so no view of it is kept.
  const cursorsNow = (): Uint32Array => new Uint32Array(libzstd.memory.buffer, cursors, 6);
  try {
    if (context === 0 || cursors === 0) throw refusal(FAULTS.get(64)!);
    let state = 0;
    for await (const chunk of source) {
      for (let at = 0, isFull = false; at < chunk.length || (isFull && state > 0);) {
        const length = chunk.copy(new Uint8Array(libzstd.memory.buffer, input, BUFFER_BYTES), 0, at);
        cursorsNow().set([input, length, 0, output, BUFFER_BYTES, 0]);
        state = libzstd.ZSTD_decompressStream(context, cursors + CURSOR_BYTES, cursors);
        if (state < 0) throw refusal(FAULTS.get(-state) ?? "is damaged");
        const [, , taken, , , given] = cursorsNow();
        at += taken;
        isFull = given === BUFFER_BYTES;
        if (given > 0) yield Buffer.from(libzstd.memory.buffer.slice(output, output + given));
      }
    }
    if (state > 0) throw refusal("is cut short");
  } finally {
    libzstd.ZSTD_freeDCtx(context);
    libzstd.free(cursors);
  }
}
