import type { SolvedResult } from "../../model/result.js";
import { GLOBAL_GAP } from "../interleave/search.js";
import type { Claim, ClaimedSchedule } from "./claim.js";
import type { Findings } from "./verification.js";

type Claims = Pick<Claim, "lowerBound" | "blocksCost"> & Pick<ClaimedSchedule, "optimality">;

/** Holds what a result says of other schedules against the solver's own best. A cheaper schedule refutes a bound. */
export function checkOptimality(claims: Claims, cost: number, best: SolvedResult, findings: Findings): void {
  const { optimality, lowerBound } = claims;
  const { blocksCost = best.cost } = best;
  const isSearched = best.lowerBound !== undefined;
  findings.compare("blocksCost", claims.blocksCost, blocksCost);

  const rival = optimality === "blocks" ? blocksCost : best.cost;
  const allowed = isSearched && optimality === "global" ? rival * (1 + GLOBAL_GAP) : rival;
  if ((optimality === "global" || optimality === "blocks") && cost > allowed && !findings.agree(cost, allowed)) {
    findings.add("misreported", "optimality", `the schedule is called optimal, but one that costs ${rival} exists`);
  } else if (optimality === "global" && best.optimality === "blocks") {
    const message =
      "on the machine clock, only the best schedule of two blocks is known. Verify with interleave to check this";
    findings.add("misreported", "optimality", message);
  } else if (
    optimality === "global" &&
    typeof lowerBound === "number" &&
    findings.exceeds(cost, lowerBound * (1 + GLOBAL_GAP))
  ) {
    findings.add(
      "misreported",
      "optimality",
      `the schedule is called optimal, but its lowerBound is only ${lowerBound}`,
    );
  }

  const cheapest = Math.min(cost, best.cost);
  if (typeof lowerBound === "number" && findings.exceeds(lowerBound, cheapest)) {
    findings.add("misreported", "lowerBound", `lowerBound is given as ${lowerBound}, but a schedule costs ${cheapest}`);
  }
  if (best.lowerBound === undefined) return;
  if (best.optimality === "bounded") {
    const unchecked = Math.max(lowerBound ?? 0, optimality === "global" ? cost : 0);
    const doubt = findings.exceeds(unchecked, best.lowerBound) ? ", so the schedule's own bound is not confirmed" : "";
    findings.notes.push(
      `The optimum given is the best found. Only ${best.lowerBound} is proven${doubt}. More effort may close the gap.`,
    );
  }
  if (findings.exceeds(best.lowerBound, cost)) {
    findings.notes.push(
      "The cost is below the lower bound, which holds within the budgets, B's bound and the last jobs' floors.",
    );
  }
}
