// Compiles the solver's inner loops to WebAssembly.
import { run } from "../project.mjs";

run(process.execPath, [
  "node_modules/assemblyscript/bin/asc.js",
  "src/solver/assembly/index.ts",
  ...["--outFile", "dist/solver/assignment.wasm"],
  ...["--optimizeLevel", "3", "--shrinkLevel", "0"],
  ...["--enable", "simd", "--runtime", "stub", "--use", "abort="],
]);
