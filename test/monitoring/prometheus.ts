import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "yaml";
import { packageFile } from "../../src/shared/package-file.js";
import { freePort } from "../../src/shared/redis/private-server.js";
import { readYaml } from "../metrics/support.js";
import { useFolder } from "../support/fixtures.js";
import { useServer } from "./program.js";

export interface Series {
  labels: Record<string, string>;
  values: number[];
}

type Sample = [time: number, value: string];

/** A real Prometheus on loopback, with the shipped jobs and rules. Only the targets and the pace are the test's. */
export async function usePrometheus(targetsByJob: Record<string, { url: string }[]>) {
  const folder = useFolder();
  const shipped = readYaml("deploy/prometheus/prometheus.yml");
  const config = {
    global: { scrape_interval: "2s", evaluation_interval: "2s" },
    rule_files: shipped.rule_files.map((file: string) => packageFile(`deploy/prometheus/${file}`)),
    scrape_configs: shipped.scrape_configs.map(({ job_name }: { job_name: string }) => ({
      job_name,
      static_configs: [{ targets: targetsByJob[job_name].map(({ url }) => new URL(url).host) }],
    })),
  };
  writeFileSync(join(folder, "prometheus.yml"), stringify(config));
  const address = `127.0.0.1:${await freePort()}`;
  const flags = [
    `--config.file=${folder}/prometheus.yml`,
    `--storage.tsdb.path=${folder}/data`,
    `--web.listen-address=${address}`,
  ];
  await useServer(["prometheus", ...flags], "Server is ready to receive web requests");

  async function api(path: string, parameters: Record<string, string> = {}) {
    const response = await fetch(`http://${address}/api/v1/${path}?${new URLSearchParams(parameters)}`);
    if (!response.ok) throw new Error(`Prometheus refused ${JSON.stringify(parameters)}: ${await response.text()}`);
    return (await response.json()).data;
  }

  /** At this moment, or for each second from `sinceMs` until now. */
  async function query(expr: string, sinceMs?: number): Promise<Series[]> {
    const range = { start: `${(sinceMs ?? 0) / 1000}`, end: `${Date.now() / 1000}`, step: "1" };
    const { result } = await (sinceMs ? api("query_range", { query: expr, ...range }) : api("query", { query: expr }));
    return result.map(({ metric, value, values = [value] }: { metric: object; value: Sample; values?: Sample[] }) => ({
      labels: metric,
      values: values.map(([, text]) => Number(text)),
    }));
  }

  return { api, query };
}

export type Prometheus = Awaited<ReturnType<typeof usePrometheus>>;
