import { type Cell, cellAt, textOf } from "./cell.js";
import type { Header } from "./header.js";
import { isFirm, labelOf } from "./labels.js";
import { isBad, type Row, type Value } from "./row.js";
import type { Reason } from "./skipped.js";
import { isHeader } from "./titles.js";

/** A `blank` row may be a Markdown ruler or fence. A `heading` holds only what may be the next instance's name. */
export type Decoration = Exclude<Reason, "title"> | "blank" | "heading";

export interface Surroundings {
  /** No row of data has come yet. */
  isFirst: boolean;
  followsBlank: boolean;
  /** The row goes on with the instance above. */
  continues: boolean;
  /** It could also take its agent from above. */
  inherits: boolean;
}

const RULER = /^(:?-[-+]*:?|```\w*)?$/;
const REMARK = /^(#|\*|\/\/|(sources?|notes?|quelle|remarks?|comments?) ?:)/i;

const isNumber = (value: Value | undefined): boolean =>
  value !== undefined && (!isBad(value) || typeof value.cell === "number");

function hasValues({ workload, positionFactor, settings }: Row, header: Header): boolean {
  if (Array.isArray(workload) ? workload.some(isNumber) : isNumber(workload)) return true;
  return (
    isNumber(positionFactor) || !!settings?.some((value, i) => isNumber(value) && header.settings[i].field !== "meta")
  );
}

/**
 * What a row that names no agent is, if it is plain without its neighbours' workloads that it is no data. A labelled
 * row that could be a job of the agent above is left to `withoutSummaries`.
 */
export function decorationOf(row: Row, cells: Cell[], header: Header, around: Surroundings): Decoration | undefined {
  const isData = hasValues(row, header);
  if (isData && around.inherits && !row.flaw) return undefined;
  if (!isData && isHeader(cells, header.columns)) return "header";
  if (isSummary(row, textOf(cellAt(cells, header.at.agent)), isData, around)) return "summary";
  const start = textOf(cells.find((cell) => cell !== "") ?? "");
  if (isData) return row.flaw && /^#+\s/.test(start) ? "note" : undefined;
  if (cells.every((cell) => RULER.test(textOf(cell)))) return "blank";

  const hasOnlyNames = row.workload === undefined && row.positionFactor === undefined && row.settings === undefined;
  if (hasOnlyNames && row.name === "" && !row.flaw) {
    if (row.instance !== "") return "heading";
    return row.own.some((cell) => cell !== "") || cells.length > header.titles.length ? "note" : "blank";
  }
  const hasMeta = header.settings[0].field === "meta" && row.settings?.[0] !== undefined;
  if (around.isFirst && !hasMeta) return "units";
  if (start === textOf(cells[0]) && REMARK.test(start) && !(hasMeta && start === row.instance)) return "note";
  const isAlone = cells.filter((cell) => cell !== "").length === 1;
  // Alone in the column of jobs, a text may be a job whose workload was forgotten.
  if (isAlone && !hasMeta && start.includes(" ") && (around.followsBlank || row.flaw)) return "note";
  return hasOnlyNames && row.instance.includes(" ") && !around.continues ? "note" : undefined;
}

function isSummary(row: Row, agentText: string, isData: boolean, { continues }: Surroundings): boolean {
  if (isFirm(labelOf(agentText)) || isFirm(labelOf(row.name, row.instance))) return true;
  const instanceLabel = continues ? undefined : labelOf(row.instance);
  if (instanceLabel?.kind === "bare") return true;
  if (row.name === "" && (labelOf(agentText) || (instanceLabel && row.workload !== undefined))) return true;
  return (
    row.name === "" && (row.workload !== undefined || !isData) && row.own.some((cell) => isFirm(labelOf(textOf(cell))))
  );
}
