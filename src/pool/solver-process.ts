import { solveChunk } from "./solve-chunk.js";

process.on("message", (chunk: Uint8Array) => process.send?.(solveChunk({ chunk })));
process.send?.("ready");
