// Compiles the solver's inner loops to WebAssembly.
import { run } from "../project.mjs";

const options = "-O3 --enable simd --runtime stub --use abort=".split(" ");
run(process.execPath, [
  "node_modules/assemblyscript/bin/asc.js",
  "src/solver/assembly/index.ts",
  "--outFile",
  "dist/solver/assignment.wasm",
  ...options,
]);
