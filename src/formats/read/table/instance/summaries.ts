import type { AgentName } from "../../../../model/choices.js";
import { quoted } from "../../../../model/rules.js";
import { textOf } from "../cell.js";
import type { Draft } from "./draft.js";
import { Figures, isClose, roundsTo, workloadOf } from "./figures.js";
import { isFirm, type Label, labelOf } from "../labels.js";
import type { Notation } from "../notation.js";
import type { Row } from "../row.js";
import type { Skipped } from "../skipped.js";

/** What the instances of one file share while they are finished. */
export interface Context {
  notation: Notation;
  skipped: Skipped;
  /** Of the jobs in the instances before, for a grand total. */
  earlier: Figures;
}

export function refuseSummary(draft: Draft, row: Row): void {
  const subject = row.name === "" ? "this row" : quoted(row.name);
  const mending = row.namesAgent ? `give it ${row.name === "" ? "a" : "another"} name` : "fill in its agent";
  const cause = `${subject} can be a job, or a summary of other rows. Delete the row if it is a summary, or ${mending} if it is a job`;
  draft.fault(row, row.name === "" ? draft.workloadColumn(row) : draft.header.at.job, cause);
}

export function remarkOnJob({ header }: Draft, { row }: Row, skipped: Skipped): void {
  skipped.remark(header, String(row), (list, count) =>
    count > 1
      ? `read rows ${list} as jobs, though they look like sums`
      : `read row ${list} as a job, though it looks like a sum`,
  );
}

/** Only among the jobs' names: as an agent, this letter is a slip for B. */
const isCountLetter = ({ name }: Row): boolean => name === "n" || name === "N";

/** A note beside a job that has a name says nothing about the row. */
function labelOfRow(row: Row, id: string | undefined): Label | undefined {
  if (isCountLetter(row)) return { figure: "count", kind: "loose" };
  if (row.name !== "") return labelOf(row.name, id);
  for (const cell of row.own) {
    const label = labelOf(textOf(cell), id);
    if (isFirm(label)) return label;
  }
  return undefined;
}

interface AgentRows extends Figures {
  /** Whether the rows are as many as the first has positions, so that all of them are needed as jobs. */
  isSquare: boolean;
  /** Its jobs have names, all of them so far, so that a row without one stands out. */
  hasNames: boolean;
  total: number;
}

/** The rows less those that sum up others. A row that can as well be a job is a fault of the draft. */
export function withoutSummaries(draft: Draft, { notation, skipped, earlier }: Context): Row[] {
  const { rows, id } = draft;
  const isSuspect = (row: Row, i: number): boolean =>
    row.sumsUp ||
    (row.name === "") !== (rows[i > 0 ? i - 1 : 0].name === "") ||
    (row.name === "" && !row.namesAgent) ||
    labelOfRow(row, id) !== undefined;
  if (!rows.some(isSuspect)) return rows;

  const survey = (name: AgentName): AgentRows => {
    const own = rows.filter((row) => row.agent === name && row.workload !== undefined);
    return Object.assign(new Figures(), {
      isSquare: Array.isArray(own[0]?.workload) && own[0].workload.length === own.length,
      hasNames: own.some((row) => row.name !== "" && !isFirm(labelOf(row.name, id))),
      total: own.reduce((sum, row) => sum + workloadOf(row, notation), 0),
    });
  };
  const agents = { A: survey("A"), B: survey("B") };
  const spelt = rows.filter((row) => row.namesAgent && row.workload !== undefined);
  // Where each job names its agent, an empty cell does not mean "as above".
  const allNameAgent = spelt.length > new Set(spelt.map((row) => row.agent)).size;
  const [instance, table] = [new Figures(), Object.assign(new Figures(), earlier)];
  let sinceSummary = new Figures();
  // A job without a clear workload makes the instance invalid anyway, and no sum can be checked after it.
  let isSpoilt = false;

  function judge(row: Row, agent: AgentRows, workload: number): "job" | "odd job" | "summary" | "either" {
    const label = labelOfRow(row, id);
    if (row.workload === undefined) return isFirm(label) && !row.namesAgent ? "summary" : "job";
    if (agent.isSquare) return isFirm(label) && agent.count > 1 && isClose(workload, agent.sum) ? "either" : "job";
    const spans = [agents.A, agents.B, instance, table, sinceSummary];
    const sumsMany = spans.some(({ sum, count }) => count > 1 && isClose(workload, sum));
    const headsRest = agent.count === 0 && isClose(workload, agent.total - workload);
    if (!label) {
      if (row.name !== "" && row.namesAgent) return "job";
      // A row right under a summary may be another, with a label that we do not know.
      if (row.name !== "")
        return row.sumsUp ? "either" : sinceSummary.count === 0 && agent.count > 0 ? "odd job" : "job";
      if (row.sumsUp) return row.namesAgent ? "either" : "summary";
      if (sumsMany && !row.namesAgent && (agent.hasNames || allNameAgent)) return "summary";
      const averages = spans.some(({ mean, count }) => count > 1 && isClose(workload, mean));
      // A sum of figures that were rounded later is a little off, and one that takes in the subtotals is double.
      const isNear = (sum: number): boolean => Math.abs(workload - sum) <= 0.005 * sum;
      const nearlySums = spans.some(({ sum }) => isNear(sum) || (sinceSummary.count === 0 && isNear(2 * sum)));
      if (!agent.hasNames) return "job";
      if (nearlySums || headsRest || averages) return "either";
      return !row.namesAgent && workload > agent.max ? "odd job" : "job";
    }
    const fits = (least: number): boolean =>
      row.sumsUp || spans.some((span) => span.count >= least && roundsTo(span[label.figure], workload));
    if (row.namesAgent) {
      if (label.kind === "qualified" && fits(1)) return "summary";
      if (label.kind === "loose") return label.figure === "sum" && sumsMany ? "either" : "job";
      return fits(1) || headsRest ? "either" : label.kind === "qualified" ? "odd job" : "job";
    }
    if (label.kind === "loose") {
      if (label.figure !== "sum" && !fits(2)) return "job";
      if (label.figure === "sum" && !sumsMany && !row.sumsUp) {
        // "Total hours" may have been rounded, or left as it was when a job changed.
        const isStale = spans.some(({ sum, count }) => count > 1 && Math.abs(workload - sum) <= 0.25 * sum);
        return fits(2) ? "either" : isStale ? "odd job" : "job";
      }
      if (label.figure === "sum" || row.sumsUp || allNameAgent || sinceSummary.count === 0) return "summary";
      // Jobs are often named by letters, and a small workload is easily some count.
      return isCountLetter(row) ? "odd job" : "either";
    }
    if (fits(1) || allNameAgent || Array.isArray(row.workload) || Number.isNaN(workload)) return "summary";
    if (isSpoilt || (earlier.count > 0 && row === rows.at(-1) && workload > table.sum)) return "summary";
    // However stale a sum is, it is not below one of its terms.
    if (label.figure !== "sum" || workload >= agent.max) return "either";
    return spans.some(({ count }) => count > 1 && count === workload) ? "summary" : "odd job";
  }

  return rows.filter((row) => {
    if (row.agent === undefined || row.flaw) return true;
    const workload = workloadOf(row, notation);
    const verdict = judge(row, agents[row.agent], workload);
    if (verdict === "odd job") remarkOnJob(draft, row, skipped);
    if (verdict === "job" || verdict === "odd job") {
      if (row.name === "" && workload > 0) agents[row.agent].hasNames = false;
      if (workload > 0) for (const span of [agents[row.agent], instance, table, sinceSummary]) span.add(workload);
      else isSpoilt ||= row.workload !== undefined || row.name !== "" || row.settings === undefined;
      return true;
    }
    if (verdict === "either") refuseSummary(draft, row);
    else skipped.row(draft.header, row.row, "summary");
    sinceSummary = new Figures();
    return false;
  });
}
