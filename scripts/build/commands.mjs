// Replaces the files from which a process or thread starts by bundles. Loading our hundreds of modules and zod's one
// by one took as long as Node's own start, in the command and again in each of its threads.
// The library's modules stay as tsc wrote them, and all other dependencies stay where npm can update them.
import { readFileSync } from "node:fs";
import { join, relative, sep } from "node:path";
import { build } from "esbuild";
import { root } from "../project.mjs";

/** Like the shared chunks, each lies one folder below dist. */
const STARTS = ["src/cli/main.ts", "src/pool/solver-thread.ts", "src/pool/solver-process.ts"];

const { dependencies } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const notice = readFileSync(join(root, "node_modules/zod/LICENSE"), "utf8");

/** @type {import("esbuild").Plugin} */
const ourSources = {
  name: "our sources",
  setup(bundler) {
    bundler.onLoad({ filter: /\.ts$/ }, ({ path }) => {
      const compiled = relative(join(root, "src"), path).replaceAll(sep, "/").replace(/ts$/, "js");
      const contents = readFileSync(path, "utf8")
        // Only in this form can the bundler leave out what is not used, such as zod's translations.
        .replace('import { z } from "zod"', 'import * as z from "zod"')
        // A module finds other files from the place where tsc put it.
        .replaceAll("import.meta.url", `new URL("../${compiled}", import.meta.url).href`);
      return { contents, loader: "ts" };
    });
  },
};

for (const start of STARTS) {
  await build({
    absWorkingDir: root,
    entryPoints: [start],
    outbase: "src",
    outdir: "dist",
    chunkNames: "bundled/[name]-[hash]",
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    external: ["#built/*", ...Object.keys(dependencies).filter((name) => name !== "zod")],
    footer: { js: `/*! This file may hold parts of zod.\n\n${notice}*/` },
    plugins: [ourSources],
    logLevel: "warning",
  });
}
