// Compiles the inner loops of the solver and of the JSON reader to WebAssembly, inside modules, so that neither reads a file.
import { join } from "node:path";
import asc from "assemblyscript/asc";
import { root, writeBuiltModule } from "../project.mjs";

const SOURCES = { kernel: "src/solver/kernel", numbers: "src/formats/read/json/fast" };

const options = "-O3 --enable simd --runtime stub --use abort= --outFile module.wasm".split(" ");
for (const [name, folder] of Object.entries(SOURCES)) {
  const { error } = await asc.main([join(root, folder, "assembly/index.ts"), ...options], {
    stderr: process.stderr,
    writeFile: (_, bytes) =>
      writeBuiltModule(name, { [`${name.toUpperCase()}_BASE64`]: Buffer.from(bytes).toString("base64") }),
  });
  if (error) process.exit(1);
}
