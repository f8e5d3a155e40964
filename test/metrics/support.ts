import { readFileSync } from "node:fs";
import { parse } from "yaml";
import { DASHBOARD_FILE } from "../../deploy/grafana/dashboard.js";
import type { Instance } from "../../src/model/instance.js";
import { packageFile } from "../../src/shared/package-file.js";
import { instances } from "../support/instances.js";

/** One scrape: each sample by its name and labels, as the page spells them. */
export async function scrape({ url }: { url: string }): Promise<Record<string, number>> {
  const lines = (await (await fetch(`${url}/metrics`)).text()).split("\n").filter((line) => /^\w/.test(line));
  return Object.fromEntries(
    lines.map((line) => [line.slice(0, line.lastIndexOf(" ")), Number(line.split(" ").at(-1))]),
  );
}

/** The generator's own bounds make some instances infeasible. */
export const solvable = (count: number, jobs?: number, seed?: number): Instance[] =>
  instances(count, jobs, seed).map((instance) => ({ ...instance, bound: 1e30 }));

const [sound] = solvable(1);
export const infeasible: Instance = { ...sound, bound: 0 };
export const invalid: Instance = { ...sound, kappa: -1 };

/** See `usePoison`. The id has to come first. */
export function poisoned(kind: "hang" | "exit"): Instance {
  const { id: _, ...rest } = sound;
  return { id: `poison-${kind}`, ...rest };
}

export const readText = (path: string) => readFileSync(packageFile(path), "utf8");
export const readYaml = (path: string) => parse(readText(path));

export interface Target {
  expr: string;
  refId: string;
  legendFormat: string;
  instant: boolean;
  datasource: object;
}

export interface Panel {
  id: number;
  type: string;
  title: string;
  description: string;
  gridPos: { x: number; y: number; w: number; h: number };
  datasource: object;
  fieldConfig: { defaults: { unit: string }; overrides: { matcher: { options: string } }[] };
  targets: Target[];
}

/** The committed JSON, which is what Grafana is given. */
export const dashboard: {
  panels: Panel[];
  templating: { list: { name: string; query: string; datasource: object }[] };
} = JSON.parse(readFileSync(DASHBOARD_FILE, "utf8"));

export const panels = dashboard.panels.filter(({ type }) => type !== "row");

export const alerts: { alert: string; expr: string; labels: { severity: string } }[] = readYaml(
  "deploy/prometheus/alerts.yml",
).groups.flatMap((group: { rules: unknown[] }) => group.rules);
