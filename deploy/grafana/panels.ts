// The two kinds of panel that the dashboard is made of, so that all look alike.
import * as common from "@grafana/grafana-foundation-sdk/common";
import * as dashboard from "@grafana/grafana-foundation-sdk/dashboard";
import { DataqueryBuilder } from "@grafana/grafana-foundation-sdk/prometheus";
import { PanelBuilder as StatBuilder } from "@grafana/grafana-foundation-sdk/stat";
import { PanelBuilder as TimeseriesBuilder } from "@grafana/grafana-foundation-sdk/timeseries";

export const DATA_SOURCE: common.DataSourceRef = { type: "prometheus", uid: "slackq-prometheus" };

export type Panel = StatBuilder | TimeseriesBuilder;

export interface PanelSpec {
  title: string;
  about: string;
  /** One of Grafana's unit ids. */
  unit: string;
  /** Of the 24 columns. */
  width: number;
  /** PromQL, by its legend. */
  queries: Record<string, string>;
  /** Fixed colours, by the name of a series. */
  colours?: Record<string, string>;
}

export interface StatSpec extends PanelSpec {
  /** Each colour holds from its value upwards. */
  steps?: [from: number | null, colour: string][];
  /** Shown in place of 0 and 1. */
  words?: [string, string];
}

export interface GraphSpec extends PanelSpec {
  stacked?: boolean;
  logarithmic?: boolean;
}

function fillIn<Builder extends Panel>(panel: Builder, spec: PanelSpec, kind: "instant" | "range"): Builder {
  panel.title(spec.title).description(spec.about).unit(spec.unit).span(spec.width).datasource(DATA_SOURCE);
  Object.entries(spec.queries).forEach(([legend, expr], at) => {
    const query = new DataqueryBuilder().datasource(DATA_SOURCE).refId(String.fromCharCode(65 + at));
    panel.withTarget(query.expr(expr).legendFormat(legend)[kind]());
  });
  for (const [name, fixedColor] of Object.entries(spec.colours ?? {})) {
    panel.overrideByName(name, [{ id: "color", value: { mode: "fixed", fixedColor } }]);
  }
  return panel;
}

/** Its queries are instant: the last value of a range would go on showing after the metric has gone. */
export function stat(spec: StatSpec): Panel {
  const { steps = [[null, "text"]], words, queries } = spec;
  const legends = Object.keys(queries);
  const hasSeveral = legends.length > 1 || legends[0].includes("{{");
  const thresholds = new dashboard.ThresholdsConfigBuilder()
    .mode(dashboard.ThresholdsMode.Absolute)
    .steps(steps.map(([value, color]) => ({ value, color })));
  const panel = fillIn(new StatBuilder(), spec, "instant")
    .height(4)
    .reduceOptions(new common.ReduceDataOptionsBuilder().calcs(["lastNotNull"]))
    .graphMode(common.BigValueGraphMode.None)
    .textMode(hasSeveral ? common.BigValueTextMode.ValueAndName : common.BigValueTextMode.Value)
    .colorScheme(new dashboard.FieldColorBuilder().mode(dashboard.FieldColorModeId.Thresholds))
    .thresholds(thresholds);
  if (!words) return panel;
  const options = { 0: { text: words[0] }, 1: { text: words[1] } };
  return panel.mappings([{ type: dashboard.MappingType.ValueToText, options }]);
}

export function graph(spec: GraphSpec): Panel {
  const legend = new common.VizLegendOptionsBuilder()
    .showLegend(true)
    .displayMode(common.LegendDisplayMode.List)
    .placement(common.LegendPlacement.Bottom);
  const tooltip = new common.VizTooltipOptionsBuilder()
    .mode(common.TooltipDisplayMode.Multi)
    .sort(common.SortOrder.Descending);
  const panel = fillIn(new TimeseriesBuilder(), spec, "range")
    .height(8)
    .legend(legend)
    .tooltip(tooltip)
    .colorScheme(new dashboard.FieldColorBuilder().mode(dashboard.FieldColorModeId.PaletteClassic))
    .fillOpacity(spec.stacked ? 40 : 0);
  if (spec.stacked) panel.stacking(new common.StackingConfigBuilder().mode(common.StackingMode.Normal).group("A"));
  if (!spec.logarithmic) return panel.min(0);
  return panel.scaleDistribution(
    new common.ScaleDistributionConfigBuilder().type(common.ScaleDistribution.Log).log(10),
  );
}
