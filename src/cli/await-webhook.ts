import { batchStatus } from "../producer/batches.js";
import type { Producer } from "../producer/producer.js";
import { pause } from "../shared/waiting.js";
import { tell } from "./terminal/tell.js";

/** They take some ten seconds, where the next would add as much again, and the last come two days later. */
const MOST_ATTEMPTS = 3;
const POLL_MS = 100;

/** For a queue that ends with its command, and takes any call that is still owed with it. */
export async function awaitWebhook(producer: Producer, id: string, signal: AbortSignal): Promise<void> {
  for (;;) {
    const { webhook } = await batchStatus(producer, id);
    if (!webhook || webhook.state === "delivered") return;
    if (webhook.state === "failed" || webhook.attempts >= MOST_ATTEMPTS) {
      process.exitCode = 1;
      return tell(`The webhook's call was not delivered. ${webhook.error}`);
    }
    await pause(POLL_MS, signal);
  }
}
