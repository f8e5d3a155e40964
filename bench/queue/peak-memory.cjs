// Preloaded into a command, to report its peak resident memory, all threads together, as it exits.
if (require("node:worker_threads").isMainThread) {
  process.on("exit", () => require("node:fs").writeSync(2, `peak ${process.resourceUsage().maxRSS} kB\n`));
}
