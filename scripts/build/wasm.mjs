// Compiles the solver's inner loops to WebAssembly, inside a module, so that the solver reads no file.
import { join } from "node:path";
import asc from "assemblyscript/asc";
import { root, writeBuiltModule } from "../project.mjs";

const options = "-O3 --enable simd --runtime stub --use abort= --outFile kernel.wasm".split(" ");
const { error } = await asc.main([join(root, "src/solver/kernel/assembly/index.ts"), ...options], {
  stderr: process.stderr,
  writeFile: (_, bytes) => writeBuiltModule("kernel", { KERNEL_BASE64: Buffer.from(bytes).toString("base64") }),
});
if (error) process.exit(1);
