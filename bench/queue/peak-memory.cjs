// Preloaded into a command, to report its peak resident memory and its CPU time, all threads together, as it exits.
const { existsSync, readFileSync, writeSync } = require("node:fs");

if (require("node:worker_threads").isMainThread) {
  process.on("exit", () => {
    const { maxRSS, userCPUTime, systemCPUTime } = process.resourceUsage();
    // On Linux maxRSS starts at the size of the parent, which may be the larger.
    const status = existsSync("/proc/self/status") ? readFileSync("/proc/self/status", "utf8") : "";
    const peakKb = /VmHWM:\s*(\d+)/.exec(status)?.[1] ?? maxRSS;
    writeSync(2, `peak ${peakKb} kB, cpu ${(userCPUTime + systemCPUTime) / 1e6} s\n`);
  });
}
