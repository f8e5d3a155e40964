// Does for the committed dashboard what Grafana would: fills in its variables, runs its queries and names the series.
import { dashboard, type Panel, panels, type Target } from "../metrics/support.js";
import type { Prometheus } from "./prometheus.js";

/** Grafana's least for the shipped scrape interval: four times 15 s. */
const RATE_INTERVAL = "1m";

export async function openDashboard(prometheus: Prometheus) {
  const variables: Record<string, string> = { __rate_interval: RATE_INTERVAL };
  for (const { name, query } of dashboard.templating.list) {
    const [, match, label] = /^label_values\((.+), (\w+)\)$/.exec(query)!;
    variables[name] = `(${(await prometheus.api(`label/${label}/values`, { "match[]": match })).join("|")})`;
  }

  function fill(text: string, pattern: RegExp, values: Record<string, string>): string {
    return text.replace(pattern, (whole, name: string) => {
      if (!values[name]) throw new Error(`${whole} has no value in ${text}`);
      return values[name];
    });
  }

  /** Each series' legend and values. */
  async function read({ expr, legendFormat }: Target, sinceMs?: number): Promise<[string, number[]][]> {
    const series = await prometheus.query(fill(expr, /\$(\w+)/g, variables), sinceMs);
    return series.map(({ labels, values }) => [fill(legendFormat, /\{\{(\w+)\}\}/g, labels), values]);
  }

  /** What a panel shows at this moment, by legend. */
  async function shows(title: Panel["title"]): Promise<Record<string, number>> {
    const { targets } = panels.find((panel) => panel.title === title)!;
    const series = (await Promise.all(targets.map((target) => read(target)))).flat();
    return Object.fromEntries(series.map(([legend, [value]]) => [legend, value]));
  }

  return { variables, read, shows };
}
