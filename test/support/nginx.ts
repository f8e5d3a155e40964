import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { packageFile } from "../../src/shared/package-file.js";
import { freePort } from "../../src/shared/redis/private-server.js";
import { stopped, useFolder } from "./fixtures.js";

export const SHIPPED = readFileSync(packageFile("deploy/nginx/slackq.conf"), "utf8");

/** The least that anyone would write. */
export const DEFAULTS = "server { listen 127.0.0.1:8080; location / { proxy_pass http://127.0.0.1:3000; } }";

/** Runs nginx in front of the API, and gives its address. What the site leaves unsaid, `inherited` may say. */
export async function useNginx(api: { url: string }, site = SHIPPED, inherited = ""): Promise<string> {
  const folder = useFolder();
  const address = `127.0.0.1:${await freePort()}`;
  const scratch = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((name) => `${name}_temp_path ${name};`);
  const ours = site.replace(/127\.0\.0\.1:(8080|3000)/g, (_, port) =>
    port === "8080" ? address : new URL(api.url).host,
  );
  const config = join(folder, "nginx.conf");
  writeFileSync(
    config,
    `daemon off; master_process off; pid nginx.pid; error_log stderr notice; events {}
     http { access_log off; ${scratch.join(" ")} ${inherited}\n${ours} }`,
  );
  const env = { PATH: `${process.env.PATH}:/usr/sbin` };
  const nginx = spawn("nginx", ["-e", "stderr", "-p", folder, "-c", config], { env });
  const ended = once(nginx, "close");
  stopped({ stop: () => (nginx.kill("SIGKILL"), ended) });
  let log = "";
  await new Promise<void>((ready, failed) => {
    // It logs its limits once it listens.
    nginx.stderr.on("data", (text) => /getrlimit/.test((log += text)) && ready());
    ended.then(() => failed(new Error(`nginx ended: ${log}`)), failed);
  });
  return `http://${address}`;
}
