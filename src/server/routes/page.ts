import { pageDocument } from "../../web/document.js";
import type { App } from "../service.js";

/** The page holds no batch data. It asks for the key itself, and sends it with each call. */
export function pageRoutes(app: App): void {
  let page: ReturnType<typeof pageDocument> | undefined;
  app.get("/", { config: { open: true }, schema: { hide: true } }, (_, reply) => {
    page ??= pageDocument();
    return reply
      .type("text/html; charset=utf-8")
      .header("content-security-policy", `${page.policy}; frame-ancestors 'none'`)
      .header("cache-control", "no-cache")
      .send(page.html);
  });
}
