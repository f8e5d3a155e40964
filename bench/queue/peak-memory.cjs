// Preloaded into a command, to report its peak resident memory and its CPU time, all threads together, as it exits.
if (require("node:worker_threads").isMainThread) {
  process.on("exit", () => {
    const { maxRSS, userCPUTime, systemCPUTime } = process.resourceUsage();
    require("node:fs").writeSync(2, `peak ${maxRSS} kB, cpu ${(userCPUTime + systemCPUTime) / 1e6} s\n`);
  });
}
