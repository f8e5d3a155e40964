// Preloaded into a worker, to freeze it at the worst moment: after Redis's yes, and before its first part appears.
const fs = require("node:fs");

const { rename } = fs.promises;
let hasFrozen = false;
fs.promises.rename = (from, to) => {
  if (!hasFrozen && /part-\d+\.\w+$/.test(to)) {
    hasFrozen = true;
    fs.writeSync(2, "Freezing before a part is published\n");
    process.kill(process.pid, "SIGSTOP");
  }
  return rename(from, to);
};
require("node:module").syncBuiltinESMExports();
