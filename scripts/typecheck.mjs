// Browser code has its own tsconfig.json, because it needs the DOM's types and must not see Node's.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { root, tsc } from "./project.mjs";

const browserProjects = readdirSync(join(root, "src"), { recursive: true, encoding: "utf8" })
  .filter((path) => path.endsWith(join("browser", "tsconfig.json")))
  .map((path) => join("src", path));
if (browserProjects.length === 0) throw new Error("No browser/tsconfig.json was found, so no browser code was checked");

for (const project of ["tsconfig.json", ...browserProjects]) tsc("-p", project, "--noEmit");
