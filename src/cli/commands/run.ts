import { randomUUID } from "node:crypto";
import { Command } from "commander";
import { SlackqError } from "../../model/errors.js";
import { POOL_SETTINGS, type Settings, STORAGE_SETTINGS, WEBHOOK_SETTINGS } from "../../shared/settings.js";
import { scopeWithin, settlesWithin, unlessAborted } from "../../shared/waiting.js";
import { allowedWebhook } from "../../shared/webhook-url.js";
import { type Input, type InputOptions, inputOf, withInput } from "../options/input.js";
import { catchInterrupts } from "../interrupt.js";
import { Output } from "../options/output.js";
import type { Send } from "../print-batch.js";
import { type ResultOptions, withResultOutput } from "../print-results.js";
import { settingsOf, withSettings } from "../options/settings.js";
import { tell } from "../terminal/tell.js";
import { withProducer } from "../with-producer.js";

interface Options extends InputOptions, ResultOptions {
  redis?: string;
  webhook?: string;
}

const ABOUT_REDIS = `
It starts a private redis-server or valkey-server from PATH. With --redis, or with REDIS_URL where there is no such program, it uses that Redis under a prefix of its own, which it removes afterwards.`;

async function throughQueue(
  settings: Settings,
  input: Input,
  output: Output,
  { jobs, webhook }: Options,
  signal: AbortSignal,
): Promise<void> {
  const { QueueWorker } = await import("../../worker/worker.js");
  const { createLogger } = await import("../../shared/log.js");
  const { submitAndPrint } = await import("../print-batch.js");
  const { awaitWebhook } = await import("../await-webhook.js");
  const { dropEverything } = await import("../../producer/batches.js");
  const { submitEntries } = await import("../../producer/submission.js");

  await withProducer(settings, async (producer) => {
    const worker = new QueueWorker({ ...settings, shutdownSeconds: 0 }, createLogger("error"));
    try {
      // A worker would wait for a Redis that is away; a command must not.
      await unlessAborted(worker.start(0), signal);
      const submission = { id: randomUUID(), webhook, signal, onNotice: tell };
      const send: Send = (options) => submitEntries(producer, input.entries, { ...options, varied: input.varied });
      await unlessAborted(
        submitAndPrint(producer, send, submission, {
          output,
          jobs,
          estimateTotal: input.estimateTotal,
          lasting: false,
        }),
        signal,
      );
      if (webhook !== undefined) await awaitWebhook(producer, submission.id, signal);
    } finally {
      await worker.stop();
      await settlesWithin(5000, dropEverything(producer));
    }
  });
}

async function run(paths: string[], options: Options, command: Command): Promise<void> {
  const settings = { ...settingsOf(command), prefix: `slackq-run-${randomUUID()}` };
  if (options.webhook !== undefined) {
    allowedWebhook(options.webhook, settings.webhookAllow);
    if (settings.webhookSecret === undefined)
      throw new SlackqError("usage", "--webhook needs --webhook-secret (SLACKQ_WEBHOOK_SECRET), to sign the call");
  }
  const input = await inputOf(paths, options);
  const output = await Output.of(options, input.files);
  const { findRedisServer, startPrivateRedis } = await import("../../shared/redis/private-server.js");
  const named = options.redis !== undefined || (process.env.REDIS_URL && !findRedisServer(settings.redisServer));
  const { stop } = catchInterrupts();
  const redis = named ? undefined : await startPrivateRedis(settings.redisServer);
  const ending = scopeWithin(stop, redis?.died);
  try {
    await throughQueue(
      { ...settings, redisUrl: redis?.url ?? settings.redisUrl },
      input,
      output,
      options,
      ending.signal,
    );
  } finally {
    await redis?.stop();
  }
}

export function runCommand(): Command {
  const command = new Command("run")
    .description("the whole queue in one go: a private Redis and worker, submit, wait, print, clean up")
    .option("--webhook <url>", "called when the batch ends, up to three times; it must be under --webhook-allow")
    .addHelpText("after", ABOUT_REDIS);
  const settings = [...POOL_SETTINGS, "redisServer", "redisUrl", "redisCa", "allowEviction", "maxBacklogMb"] as const;
  return withSettings(withResultOutput(withInput(command)), [
    ...settings,
    ...STORAGE_SETTINGS,
    ...WEBHOOK_SETTINGS,
  ]).action(run);
}
