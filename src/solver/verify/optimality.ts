// Holds what a result says of other schedules against the solver's own results. A cheaper schedule refutes a claim.
import { GLOBAL_GAP } from "../../model/effort.js";
import { type GeneralInstance, isPaperInstance } from "../../model/instance.js";
import type { InfeasibleResult, Result, SolvedResult } from "../../model/result.js";
import type { ClaimedSchedule, ResultClaim } from "./claim.js";
import { rulesOf } from "./cost.js";
import type { Findings } from "./verification.js";

export type Solve = (instance: GeneralInstance) => Result;

type Claims = ResultClaim & Pick<ClaimedSchedule, "optimality">;

/** `cost` is the schedule's, as replayed, and `best` the solver's own result. */
export function checkOptimality(
  instance: GeneralInstance,
  { optimality, lowerBound, pattern }: Claims,
  cost: number,
  best: SolvedResult,
  findings: Findings,
): void {
  const isPaper = isPaperInstance(instance);
  const refute = (message: string): void => findings.add("misreported", "optimality", message);
  const blocksCost = best.blocksCost ?? (instance.interleave && best.lowerBound !== undefined ? Infinity : best.cost);
  // In the wider model blocks may need a search too, whose bound holds among blocks alone.
  const isBoundOfBlocks = !isPaper && !pattern && optimality !== "global";
  const isProofClaimed = optimality === "global" || (optimality === "blocks" && isBoundOfBlocks);

  const rival = optimality === "blocks" ? blocksCost : best.cost;
  const allowed = isProofClaimed && (best.lowerBound !== undefined || !isPaper) ? rival * (1 + GLOBAL_GAP) : rival;
  if ((optimality === "global" || optimality === "blocks") && cost > allowed && !findings.agree(cost, allowed)) {
    refute(`the schedule is called optimal, but one that costs ${rival} exists`);
  } else if (optimality === "global" && knowsOnlyBlocks(instance, best)) {
    const cause = isPaper || blocksSuitObjectives(instance) ? "on the machine clock" : "with a summed objective";
    refute(`${cause}, only the best schedule of two blocks is known. Verify with interleave to check this`);
  } else if (
    isProofClaimed &&
    typeof lowerBound === "number" &&
    findings.exceeds(cost, lowerBound * (1 + GLOBAL_GAP))
  ) {
    refute(`the schedule is called optimal, but its lowerBound is only ${lowerBound}`);
  }

  const cheapest = Math.min(cost, isBoundOfBlocks ? blocksCost : best.cost);
  if (typeof lowerBound === "number" && findings.exceeds(lowerBound, cheapest)) {
    findings.add("misreported", "lowerBound", `lowerBound is given as ${lowerBound}, but a schedule costs ${cheapest}`);
  }
  if (best.lowerBound !== undefined && best.optimality === "bounded") {
    const unchecked = Math.max(lowerBound ?? 0, isProofClaimed ? cost : 0);
    const doubt = findings.exceeds(unchecked, best.lowerBound) ? ", so the schedule's own bound is not confirmed" : "";
    findings.notes.push(
      `The optimum given is the best found. Only ${best.lowerBound} is proven${doubt}. More effort may close the gap.`,
    );
  }
  if (best.lowerBound !== undefined && findings.exceeds(best.lowerBound, cost)) {
    findings.notes.push(
      "The cost is below the lower bound, which holds within the budgets, B's bound and the last jobs' floors.",
    );
  }
}

const blocksSuitObjectives = ({ agents: { A, B } }: GeneralInstance): boolean =>
  !B || !(rulesOf(A).isSummed || rulesOf(B).isSummed);

/** Whether the solver looked at blocks alone, where another schedule may be better. */
function knowsOnlyBlocks(instance: GeneralInstance, { optimality }: SolvedResult): boolean {
  if (optimality !== "bounded" || instance.interleave) return optimality === "blocks";
  const { A, B } = instance.agents;
  const rates = [A, B].flatMap((agent) => agent?.deteriorationRate ?? instance.deteriorationRate ?? 0);
  const sharesAge = B !== undefined && instance.clock === "machine" && rates.some(Boolean);
  return sharesAge || !blocksSuitObjectives(instance);
}

/** `lowerBound` is on B's cost, and is given by a result that does not claim to have proved its status. */
export function checkInfeasible(
  { bound }: GeneralInstance,
  lowerBound: number | undefined,
  own: SolvedResult | InfeasibleResult,
  findings: Findings,
): void {
  if (bound === undefined) {
    findings.add("wrongly_infeasible", "status", "with one agent there is no bound to miss");
  } else if (lowerBound !== undefined && findings.exceeds(lowerBound, own.minBound)) {
    findings.add("misreported", "lowerBound", `lowerBound is given as ${lowerBound}, but B can cost ${own.minBound}`);
  } else if (own.status === "infeasible") {
    if (own.lowerBound !== undefined)
      findings.notes.push(`B is only proved to cost at least ${own.lowerBound}. More effort may find a schedule.`);
  } else if (lowerBound !== undefined) {
    findings.notes.push("The result does not claim a proof, and a schedule that meets the bound exists.");
  } else {
    const message = `the ${own.method} method meets the bound of ${bound}, and any from ${own.minBound} up`;
    findings.add("wrongly_infeasible", "status", message);
  }
}

export function checkBlocksCost(
  instance: GeneralInstance,
  { blocksCost, optimality }: Claims,
  best: SolvedResult,
  findings: Findings,
  solve: Solve,
): void {
  const own = best.blocksCost ?? best.cost;
  if (typeof blocksCost !== "number" || findings.agree(blocksCost, own)) return;
  const blocks = isPaperInstance(instance) ? undefined : solve({ ...instance, interleave: false });
  checkLeastCost("blocksCost", blocksCost, own, blocks, optimality !== "bounded", findings);
}

/** The least bound is B's least cost with the machine to itself. */
export function checkMinBound(
  instance: GeneralInstance,
  { minBound }: ResultClaim,
  own: number,
  claimsProof: boolean,
  findings: Findings,
  solve: Solve,
): void {
  if (typeof minBound !== "number" || findings.agree(minBound, own)) return;
  const { B } = instance.agents;
  const alone =
    B && !isPaperInstance(instance) ? solve({ ...instance, bound: undefined, agents: { A: B } }) : undefined;
  checkLeastCost("minBound", minBound, own, alone, claimsProof, findings);
}

/**
 * For a least cost that is given as another than the solver's `own`. If it comes from a search, with the result
 * `searched`, another search may end elsewhere. Then it is wrong only below the lower bound, or above a claimed proof.
 */
function checkLeastCost(
  field: string,
  claimed: number,
  own: number,
  searched: Result | undefined,
  claimsProof: boolean,
  findings: Findings,
): void {
  const lowerBound = searched?.status === "solved" ? searched.lowerBound : undefined;
  const isProved = searched?.status === "solved" && searched.optimality !== "bounded";
  if (lowerBound === undefined || findings.exceeds(lowerBound, claimed)) findings.misreported(field, claimed, own);
  else if (isProved && !findings.exceeds(claimed, own * (1 + GLOBAL_GAP))) return;
  else if (isProved && claimsProof) findings.misreported(field, claimed, own);
  else findings.notes.push(`${field} is given as ${claimed}, where this search finds ${own}.`);
}
