export { solveChunk as default } from "./solve-chunk.js";
