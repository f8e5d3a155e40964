// A browser streams a download to disk only from a link, and a link cannot carry the key in a header. So the page trades
// the key for a cookie that opens one batch's results for a moment. It is signed, so that any server of the queue takes it.
import { createHmac, timingSafeEqual } from "node:crypto";
import type { FastifyRequest } from "fastify";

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

export function hasDownloadPass({ routeOptions, params, headers }: FastifyRequest, apiKey: string): boolean {
  if (routeOptions.url !== RESULTS_ROUTE) return false;
  const { id } = params as { id: string };
  return [...(headers.cookie ?? "").matchAll(PASS)].some(
    ([, expiry, signature]) =>
      Number(expiry) * 1000 > Date.now() &&
      timingSafeEqual(Buffer.from(signature), Buffer.from(signatureOf(apiKey, id, expiry))),
  );
}
