// npm's `prepare` hook, which runs after an install and before `npm link` and `npm pack`.
import { missingTools, run } from "./project.mjs";

const { npm_command: command = "", npm_config_global: global, NODE_ENV } = process.env;
// npm says that it left the development packages out by setting NODE_ENV.
const isProductionInstall = NODE_ENV === "production" && /^(ci|install)$/.test(command) && global !== "true";

if (missingTools().length === 0) run(process.execPath, ["scripts/build.mjs"]);
else if (isProductionInstall) console.error("The development packages are left out, so dist stays as it is.");
else await import("./prepare.mjs");
