// `npm test` and its kin: sets up what is missing, then runs one of the suites of vitest.config.ts.
import "./prepare.mjs";
import { run } from "./project.mjs";
import { findRedis } from "./redis.mjs";

// Done once here, so that test files running side by side do not each download one.
if (!findRedis()) {
  console.error("The tests need a real Redis. Install redis-server or valkey-server, or start Docker.");
  process.exit(1);
}
const [suite, ...args] = process.argv.slice(2);
run(process.execPath, ["node_modules/vitest/vitest.mjs", "run", "--project", suite, ...args]);
