import { formatPattern, gapOf, savingOf } from "../../formats/write/interleaving.js";
import { asPublished, formatThreshold } from "../../formats/write/wording.js";
import type { SolvedResult } from "../../model/result.js";
import { element, figures, hint } from "./dom.js";

const CLAIMS = {
  global: "Optimal, given the least share of resource that each agent's last job must get.",
  blocks:
    "Optimal among schedules that run each agent as one block. Interleaving the agents may cost less: solve again with interleave.",
  bounded:
    "The best that the search found. No schedule costs less than the lower bound, and more effort may close the gap.",
  none: "As the paper's algorithm finds it, which need not be optimal. The bound applies to B's published cost.",
};

const percent = (value: number | undefined): string | undefined => (value === undefined ? undefined : `${value}%`);

export function scheduleFigures(result: SolvedResult): HTMLElement {
  const { A, B } = result.agents;
  const order = result.order === "AB" ? "A, then B" : "B, then A";
  return element(
    "section",
    { class: "card", "aria-label": "Figures" },
    figures([
      ["Cost A", result.cost],
      ["Cost B", B.cost],
      ["Published cost A", asPublished(A.publishedCost)],
      ["Published cost B", asPublished(B.publishedCost)],
      ["Lower bound", result.lowerBound],
      ["Gap", percent(gapOf(result))],
      ["Cost A with blocks", result.blocksCost],
      ["Saving", percent(savingOf(result))],
      [result.pattern ? "Last jobs" : "Order", order],
      ["Makespan", result.makespan],
      ["Slack A", A.slack],
      ["Slack B", B.slack],
      ["Least feasible bound", formatThreshold(result.minBound)],
    ]),
    result.pattern !== undefined && hint(`Pattern: ${formatPattern(result.pattern)}.`),
    hint(`${CLAIMS[result.optimality]} Method: ${result.method}. Clock: ${result.clock}.`),
  );
}
