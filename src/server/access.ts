// Who may call the server: the API key, and without one, the guards against other sites.
import { createHash, createHmac, timingSafeEqual } from "node:crypto";
import { BlockList, isIP } from "node:net";
import type { FastifyReply, FastifyRequest } from "fastify";
import { SlackqError } from "../model/errors.js";
import { HttpError } from "./problem.js";
import type { App } from "./service.js";

export const BOARD_PATH = "/queue";
export const DOCS_PATH = "/docs";

/** The content security policy of the pages that libraries bring. Bull Board's would load fonts from another site. */
export const OWN_SITE_ONLY =
  "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'none'";

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet("127.0.0.0", 8);
LOOPBACK.addAddress("::1", "ipv6");

function isLoopback(host: string): boolean {
  const family = isIP(host);
  return family === 0 ? host.toLowerCase() === "localhost" : LOOPBACK.check(host, family === 6 ? "ipv6" : "ipv4");
}

export function requireKeyBeyondLoopback(host: string, apiKey: string | undefined): void {
  if (apiKey !== undefined || isLoopback(host)) return;
  throw new SlackqError(
    "usage",
    `Listening on ${host} would open every batch to the network. Set SLACKQ_API_KEY, or keep to 127.0.0.1.`,
  );
}

/** Any web page can make the browser call a loopback port, or point a name of its own at it. Without a key, neither passes. */
function refuseOtherSites({ headers: { host = "", origin } }: FastifyRequest): void {
  const [, ipv6, name] = /^(?:\[(.+)\]|([^:]+))(?::\d+)?$/.exec(host) ?? [];
  if (!isLoopback(ipv6 ?? name ?? "")) {
    throw new HttpError("foreign_host", "Without an API key, the Host must be localhost or a loopback address");
  }
  if (origin !== undefined && origin.toLowerCase() !== `http://${host.toLowerCase()}`) {
    throw new HttpError("foreign_origin", "Without an API key, only this server's own pages may call it");
  }
}

/** Digests have one length, so the comparison tells nothing about the key's. */
const digest = (text: string): Buffer => createHash("sha256").update(text).digest();

const isUnder = (route: string | undefined, path: string): boolean => route === path || !!route?.startsWith(`${path}/`);

function requireKey(request: FastifyRequest, reply: FastifyReply, apiKey: string): void {
  // Judged by the route that matched and not by the URL, which has many spellings. A route is closed unless it says otherwise.
  const { url: route, config } = request.routeOptions;
  if (config.open || isUnder(route, DOCS_PATH) || hasDownloadPass(request, apiKey)) return;

  // A browser cannot send a bearer token with a page load, so the read-only board also takes the key as a password.
  const forBrowser = isUnder(route, BOARD_PATH);
  const [, scheme = "", credentials = ""] = /^(\w+) +(\S+)$/.exec(request.headers.authorization ?? "") ?? [];
  const asPassword = forBrowser && /^basic$/i.test(scheme);
  const offered = asPassword
    ? Buffer.from(credentials, "base64")
        .toString()
        .replace(/^[^:]*:/, "")
    : credentials;
  if ((asPassword || /^bearer$/i.test(scheme)) && timingSafeEqual(digest(offered), digest(apiKey))) return;

  reply.header("www-authenticate", forBrowser ? 'Basic realm="slackq: any user, the API key as password"' : "Bearer");
  throw new HttpError("unauthorized", "The API key is missing or wrong. Send it as Authorization: Bearer KEY");
}

export function guardAccess(app: App, apiKey: string | undefined): void {
  app.addHook("onRequest", async (request, reply) => {
    reply.header("x-content-type-options", "nosniff");
    if (apiKey !== undefined) requireKey(request, reply, apiKey);
    else refuseOtherSites(request);
  });
}

// A browser streams a download to disk only from a link, and a link cannot carry the key in a header. So the page trades
// the key for a cookie that opens one batch's results for a moment. It is signed, so that any server of the queue takes it.
const COOKIE = "slackq-download";
const PASS = new RegExp(`(?:^|; *)${COOKIE}=(\\d{1,15})\\.([\\w-]{43})(?=;|$)`, "g");
const RESULTS_ROUTE = "/v1/batches/:id/results";

/** Only the start of a download needs it. The rest is for servers whose clocks differ. */
const PASS_SECONDS = 120;

const signatureOf = (apiKey: string, batchId: string, expiry: string): string =>
  createHmac("sha256", apiKey).update(`download ${expiry} ${batchId}`).digest("base64url");

/**
 * For the Set-Cookie of a route beside the batch's results. It has no Path, so the browser keeps it to that batch's
 * own, under whatever prefix a proxy has put before it.
 */
export function downloadCookie(apiKey: string, batchId: string, isSecure: boolean, nowMs = Date.now()): string {
  const expiry = String(Math.floor(nowMs / 1000) + PASS_SECONDS);
  const pass = `${COOKIE}=${expiry}.${signatureOf(apiKey, batchId, expiry)}`;
  return [pass, `Max-Age=${PASS_SECONDS}`, "HttpOnly", "SameSite=Strict", ...(isSecure ? ["Secure"] : [])].join("; ");
}

function hasDownloadPass({ routeOptions, params, headers }: FastifyRequest, apiKey: string): boolean {
  if (routeOptions.url !== RESULTS_ROUTE) return false;
  const { id } = params as { id: string };
  return [...(headers.cookie ?? "").matchAll(PASS)].some(
    ([, expiry, signature]) =>
      Number(expiry) * 1000 > Date.now() &&
      timingSafeEqual(Buffer.from(signature), Buffer.from(signatureOf(apiKey, id, expiry))),
  );
}
