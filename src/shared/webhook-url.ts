// Which URLs may be called. Whoever accepts a webhook asks, and so does the worker that calls it.
import { SlackqError } from "../model/errors.js";

const MAX_URL_LENGTH = 2000;

function parse(text: unknown): URL | undefined {
  if (typeof text !== "string" || !URL.canParse(text)) return undefined;
  const url = new URL(text);
  const isPlain = !url.username && !url.password && !url.href.includes("#");
  return /^https?:$/.test(url.protocol) && isPlain && url.href.length <= MAX_URL_LENGTH ? url : undefined;
}

/**
 * Parsing has resolved `..` and `%2e%2e`. But some servers also go up at `..%2f`, `..;` or `%252e%252e`, because they
 * decode a path, or cut its parameters off, before they resolve it.
 */
function mayClimb(path: string): boolean {
  const decoded = path.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
  return decoded === path ? /[/\\]\s*\.\./.test(path) : mayClimb(decoded);
}

/** `/hooks` holds itself and `/hooks/nightly`, but not `/hooks-old`. */
function isUnder({ origin, pathname }: URL, prefix: URL): boolean {
  const folder = prefix.pathname.replace(/\/?$/, "/");
  return origin === prefix.origin && (pathname === prefix.pathname || pathname.startsWith(folder));
}

export function isWebhookPrefix(text: string): boolean {
  const url = parse(text);
  return url !== undefined && !url.href.includes("?") && !mayClimb(url.pathname);
}

/** The URL as it is to be stored and called. Errors name no path or query, which may hold a token. */
export function allowedWebhook(text: unknown, prefixes: readonly string[]): string {
  const url = parse(text);
  if (!url) {
    const rule = `an http or https URL of up to ${MAX_URL_LENGTH} characters, with no user, password or #fragment`;
    throw new SlackqError("usage", `A webhook is ${rule}`);
  }
  if (!mayClimb(url.pathname) && prefixes.some((prefix) => isUnder(url, new URL(prefix)))) return url.href;
  throw new SlackqError(
    "webhook_not_allowed",
    prefixes.length === 0
      ? "No webhook is allowed, because --webhook-allow (SLACKQ_WEBHOOK_ALLOW) names no URL prefix."
      : `This webhook at ${url.origin} is not under any prefix of --webhook-allow (SLACKQ_WEBHOOK_ALLOW).`,
  );
}
