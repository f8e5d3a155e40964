import { Command } from "commander";
import { hasCode } from "../../model/errors.js";
import { REDIS_TROUBLES } from "../../shared/redis/failures.js";
import { API_SETTINGS } from "../../shared/settings.js";
import { whenAborted } from "../../shared/waiting.js";
import { catchInterrupts } from "../interrupt.js";
import { settingsOf, withSettings } from "../options/settings.js";
import { withProducer } from "../with-producer.js";

async function serve(_options: object, command: Command): Promise<void> {
  const settings = settingsOf(command);
  const { stop, hurry } = catchInterrupts();
  const { requireKeyBeyondLoopback } = await import("../../server/access.js");
  requireKeyBeyondLoopback(settings.host, settings.apiKey);
  const { startApi } = await import("../../server/server.js");
  const { createLogger } = await import("../../shared/log.js");
  const { requireSafeServer, uncheckedIn } = await import("../../shared/store/inspect.js");
  const log = createLogger(settings.logLevel);

  await withProducer(settings, async (producer) => {
    // Like a worker, the API waits for a Redis that is away, and says that it is not ready.
    const unchecked = await requireSafeServer(producer.link, settings.allowEviction).then(
      uncheckedIn,
      (error: unknown) => {
        if (!hasCode(error, ...REDIS_TROUBLES)) throw error;
        log.warn({ code: error.code }, error.message);
      },
    );
    if (unchecked) log.warn(unchecked);
    const api = await startApi(producer, log);
    await whenAborted(stop);
    log.info("Shutting down");
    await Promise.race([api.stop(), whenAborted(hurry)]);
  });
}

export function serveCommand(): Command {
  const command = new Command("serve").description("serve the HTTP API and the web page");
  return withSettings(command, [...API_SETTINGS, "shutdownSeconds"]).action(serve);
}
