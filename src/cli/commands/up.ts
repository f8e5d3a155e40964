import { Command } from "commander";
import { API_SETTINGS, type Settings, WORKER_SETTINGS } from "../../shared/settings.js";
import { scopeWithin, whenAborted } from "../../shared/waiting.js";
import { catchInterrupts, Interrupted } from "../interrupt.js";
import { settingsOf, withSettings } from "../options/settings.js";
import { tell } from "../terminal/tell.js";
import { withProducer } from "../with-producer.js";

const ABOUT_REDIS = `
Unless --redis or REDIS_URL names one, it starts a private Redis that keeps its data in --data-dir. Other commands reach that Redis with:
  export REDIS_URL=$(cat .slackq/redis-url)`;

async function workAndServe(settings: Settings, stop: AbortSignal, hurry: AbortSignal): Promise<void> {
  const { startApi } = await import("../../server/server.js");
  const { createLogger } = await import("../../shared/log.js");
  const { QueueWorker } = await import("../../worker/worker.js");
  const log = createLogger(settings.logLevel);

  await withProducer(settings, async (producer) => {
    const worker = new QueueWorker(settings, log);
    let apiStopped: Promise<unknown> | undefined;
    try {
      await Promise.race([worker.start(0), whenAborted(stop)]);
      // A line for each of the page's requests would scroll the address out of a person's sight.
      const apiLog = process.stderr.isTTY && log.level === "info" ? log.child({}, { level: "warn" }) : log;
      const api = await startApi(producer, apiLog, [worker.metrics.registry]);
      if (process.stderr.isTTY) tell(`Open ${api.url} in a browser. Ctrl-C stops it.`);
      await whenAborted(stop);
      log.info("Shutting down");
      apiStopped = Promise.race([api.stop(), whenAborted(hurry)]);
    } finally {
      await Promise.all([worker.stop(hurry), apiStopped]);
    }
  });
}

async function up({ redis: redisFlag }: { redis?: string }, command: Command): Promise<void> {
  const settings = settingsOf(command);
  const { stop, hurry } = catchInterrupts();
  const { requireKeyBeyondLoopback } = await import("../../server/access.js");
  requireKeyBeyondLoopback(settings.host, settings.apiKey);
  const { startDurableRedis, storedUrl } = await import("../../shared/redis/private-server.js");
  const named = redisFlag ?? process.env.REDIS_URL;
  // The folder's own URL, exported for other commands, names the Redis that this one is to start.
  const redis = named && named !== (await storedUrl(settings.dataDir)) ? undefined : await startDurableRedis(settings);
  const ending = scopeWithin(stop, redis?.died);
  try {
    await workAndServe({ ...settings, redisUrl: redis?.url ?? settings.redisUrl }, ending.signal, hurry);
    if (!(ending.signal.reason instanceof Interrupted)) ending.signal.throwIfAborted();
  } finally {
    await redis?.stop();
  }
}

export function upCommand(): Command {
  const command = new Command("up")
    .description("run Redis, a worker and the API together")
    .addHelpText("after", ABOUT_REDIS);
  return withSettings(command, [...API_SETTINGS, ...WORKER_SETTINGS, "dataDir", "redisServer"]).action(up);
}
