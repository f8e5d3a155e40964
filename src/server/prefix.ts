import type { FastifyRequest } from "fastify";
import { BOARD_PATH, DOCS_PATH } from "./access.js";
import type { App } from "./service.js";

/** Nothing that could end an HTML attribute, and no `//`, with which a link would lead to another host. */
const PLAIN_PATH = /^(\/[\w.~%@+-]+)*$/;

/** The path under which a proxy offers this server, and which it has taken off the request. Empty if there is none. */
export function prefixOf({ headers }: FastifyRequest): string {
  const prefix = String(headers["x-forwarded-prefix"] ?? "").replace(/\/$/, "");
  return PLAIN_PATH.test(prefix) ? prefix : "";
}

const ROOTED_LINK = new RegExp(` (?:href|src)="(?=(?:${BOARD_PATH}|${DOCS_PATH})/)`, "g");

/** Bull Board and Swagger UI take their path once, at the start, and write it into their pages. */
export function prefixLinks(app: App): void {
  app.addHook("onSend", (request, reply, body, done) => {
    if (typeof body !== "string" || !String(reply.getHeader("content-type")).startsWith("text/html")) return done();
    reply.header("vary", "x-forwarded-prefix");
    done(null, body.replace(ROOTED_LINK, `$&${prefixOf(request)}`));
  });
}
