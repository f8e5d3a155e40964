import { Command } from "commander";
import { REDIS_SETTINGS, WORKER_SETTINGS } from "../../shared/settings.js";
import { whenAborted } from "../../shared/waiting.js";
import { catchInterrupts } from "../interrupt.js";
import { settingsOf, withSettings } from "../options/settings.js";

const ABOUT_STOPPING = `
On SIGTERM or Ctrl-C it takes no more work, and hands back what is not finished within --shutdown-seconds.
A second signal hands it back at once.`;

async function work(_options: object, command: Command): Promise<void> {
  const settings = settingsOf(command);
  const { stop, hurry } = catchInterrupts();
  const stopped = whenAborted(stop);
  const { QueueWorker } = await import("../../worker/worker.js");
  const { createLogger } = await import("../../shared/log.js");
  const log = createLogger(settings.logLevel);
  const worker = new QueueWorker(settings, log);
  try {
    if (settings.metricsPort !== undefined) await worker.serveProbes(settings.metricsHost, settings.metricsPort);
    await Promise.race([worker.start(), stopped]);
    await stopped;
    log.info("Shutting down");
  } finally {
    await worker.stop(hurry);
  }
}

export function workerCommand(): Command {
  const command = new Command("worker")
    .description("take work from Redis until stopped")
    .addHelpText("after", ABOUT_STOPPING);
  const names = [
    ...REDIS_SETTINGS,
    "allowEviction",
    ...WORKER_SETTINGS,
    "metricsPort",
    "metricsHost",
    "logLevel",
  ] as const;
  return withSettings(command, names).action(work);
}
