import { DOCS_PATH } from "./access.js";
import type { App } from "./service.js";

export function pageRoutes(app: App): void {
  app.get("/", { config: { open: true }, schema: { hide: true } }, (_, reply) => reply.redirect(DOCS_PATH));
}
