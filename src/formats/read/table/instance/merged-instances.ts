// Finds rows that are read as one instance but may be several, and the reverse.
import { AGENT_NAMES } from "../../../../model/choices.js";
import { quoted } from "../../../../model/rules.js";
import { textOf } from "../cell.js";
import { columnOf, rowOf } from "../header.js";
import type { Row } from "../row.js";
import { columnFlag, isRowLabels, keyOf } from "../titles.js";
import type { OwnColumn } from "./ambiguous-columns.js";
import type { InstanceDraft } from "./draft.js";
import { positionCell, positionOf } from "./long.js";

const hasBothAgents = (rows: Row[]): boolean => AGENT_NAMES.every((name) => rows.some(({ agent }) => agent === name));

const isOneAgent = (rows: Row[]): boolean => rows.every(({ agent }) => agent === "A");

/** Whether a part of these rows could be an instance: it has both agents, or several jobs if the rows have only A. */
function isWholeAmong(rows: Row[]): (part: Row[]) => boolean {
  return isOneAgent(rows) ? (part) => part.length > 1 : hasBothAgents;
}

const isInBlocks = (rows: Row[], parts: Row[][]): boolean => parts.flat().every((row, i) => row === rows[i]);

/** The rows by their key, if at least two of the parts could be instances. An empty key means "as above". */
function partsOf(rows: Row[], keyOfRow: (row: Row) => string): Row[][] | undefined {
  const parts = new Map<string, Row[]>();
  let key = "";
  for (const row of rows) {
    key = keyOfRow(row) || key;
    if (!parts.get(key)?.push(row)) parts.set(key, [row]);
  }
  return parts.size > 1 && [...parts.values()].filter(isWholeAmong(rows)).length > 1 ? [...parts.values()] : undefined;
}

/**
 * How far the parts have the same jobs, from 0 to 1, for the agent with less overlap. It is 0 if a part has a job twice,
 * since names then tell nothing.
 */
function repeatedShare(draft: InstanceDraft, parts: Row[][]): number {
  const jobOf = (row: Row): string => `${textOf(positionCell(draft, row))} ${row.name.normalize()}`;
  const shares = (parts.every(isOneAgent) ? ["A"] : AGENT_NAMES).map((agent) => {
    const lists = parts.map((part) => part.filter((row) => row.agent === agent && row.name !== "").map(jobOf));
    if (lists.some((jobs) => new Set(jobs).size < jobs.length)) return 0;
    const all = lists.flat();
    const largest = lists.reduce((most, jobs) => Math.max(most, jobs.length), 0);
    return (all.length - new Set(all).size) / (all.length - largest) || 0;
  });
  return Math.min(...shares);
}

/** Whether the parts look like instances. Less is needed under a title such as "scenario". */
function areInstances(draft: InstanceDraft, jobs: Row[], parts: Row[][], isTitled: boolean): boolean {
  const share = repeatedShare(draft, parts);
  const isAlike = parts.every(
    (part) => part.length === parts[0].length && part.every((row, i) => row.agent === parts[0][i].agent),
  );
  const inBlocks = isInBlocks(jobs, parts);
  // Beside a column of instances, a "case" or "problem" that is scattered over different jobs describes those jobs.
  if (isTitled) return draft.header.at.instance < 0 || jobs[0].name === "" || inBlocks || isAlike || share > 0;
  if (!inBlocks) return share === 1 && isAlike;
  const startsAnew = (part: Row[]): boolean =>
    rowsWithKappa(draft, part)
      .map(({ row }) => row)
      .join() === String(part[0].row);
  if (share >= 0.5 || (parts.every(isWholeAmong(jobs)) && parts.every(startsAnew))) return true;
  // One agent's parts are alike whenever they are equally long, as three jobs of steel and three of brass are.
  if (isOneAgent(jobs)) return false;
  return draft.header.at.instance < 0 && isAlike && (parts[0].length > 2 || jobs[0].name === "");
}

/** Where kappa is given once for each instance, these are the instances' first rows. */
function rowsWithKappa({ header }: InstanceDraft, rows: Row[]): Row[] {
  const kappa = header.fields.findIndex(({ field }) => field.name === "kappa");
  return rows.filter(({ values }) => values?.[kappa] !== undefined);
}

/** A column of the user's own, such as "scenario", may tell instances apart. */
export function checkInstanceColumn(draft: InstanceDraft, jobs: Row[], own: OwnColumn): void {
  const { header } = draft;
  if (header.columns?.instance !== undefined || own.column === header.at.position) return;
  const keyOfRow = (row: Row): string => textOf(row.own[own.place]);
  // The user has just said that these numbers are their own.
  if (header.columns?.position === "" && (own.suggests ?? "index") === "index" && positionOf(keyOfRow(jobs[0])) <= 1)
    return;
  const parts = keyOfRow(jobs[0]) === "" ? undefined : partsOf(jobs, keyOfRow);
  if (!parts) return;
  const hasNoColumn = header.at.instance < 0;
  const areKeys = own.suggests === "index" && isInBlocks(jobs, parts) && parts.every(isWholeAmong(jobs));
  if (areKeys || areInstances(draft, jobs, parts, own.suggests === "instance")) {
    const [first, second] = parts.map(([row]) => quoted(keyOfRow(row)));
    const several = hasNoColumn
      ? `rename this column to "instance"${own.title && `, or use ${columnFlag("instance", own.title)}`}`
      : `give each its own name in ${columnOf(header, header.at.instance)}`;
    const one = columnFlag("instance", hasNoColumn ? "" : header.titles[header.at.instance]);
    const cause = `${first} and ${second} can be different instances. If so, ${several}. If they are one, use ${one}`;
    draft.fault(parts[1][0], own.column, cause);
  } else if (hasNoColumn && parts.every(isWholeAmong(jobs))) {
    draft.notices.add(header, columnOf(header, own.column), (list) => {
      return `read all rows as one instance. If ${list} tells instances apart, use --column instance=TITLE`;
    });
  }
}

/** Without other columns for them, `name` or an index of pandas is taken for the jobs' names, but may be the instances'. */
export function checkNameColumn(draft: InstanceDraft, jobs: Row[]): void {
  const { at, columns, titles } = draft.header;
  const mayNameInstances = isRowLabels(titles[at.job]) || (at.instance < 0 && keyOf(titles[at.job] ?? "") === "name");
  if (!mayNameInstances || columns?.instance !== undefined || columns?.job || jobs[0].name === "") return;
  // A long table repeats the names of its jobs.
  if (at.position >= 0 && isOneAgent(jobs)) return;
  const parts = partsOf(jobs, ({ name }) => name);
  if (!parts?.every(isWholeAmong(jobs)) || !isInBlocks(jobs, parts)) return;
  const cause =
    `this column can name instances or jobs. Rename it to "instance" or "job", ` +
    `or use ${columnFlag("instance", titles[at.job])} or ${columnFlag("job", titles[at.job])}`;
  draft.fault(parts[1][0], at.job, cause);
}

/** Tables that were pasted one under another begin again with their header or their kappa. */
export function checkRestart(draft: InstanceDraft, jobs: Row[]): void {
  if (draft.header.columns?.instance !== undefined || draft.scattered) return;
  const restated = rowsWithKappa(draft, jobs);
  const starts = draft.afterHeaders ?? (restated.length > 1 && restated.length < jobs.length ? restated : undefined);
  if (!starts) return;
  const isStart = new Set(starts);
  const parts = partsOf(jobs, (row) => (isStart.has(row) ? String(row.row) : ""));
  if (!parts) return;
  const [start] = parts[1];
  const lacksName = start.instance === "" && restated.length === parts.length && restated[1] === start;
  if (!lacksName && repeatedShare(draft, parts) < 0.5) return;
  const { at, titles } = draft.header;
  const cause =
    'the jobs begin again here, so this can be another instance. If so, give each its own name in a column "instance". ' +
    `If they are one, use ${columnFlag("instance", titles[at.instance] ?? "")}`;
  draft.fault(start, at.job, cause);
}

/** An instance called NA may be the rest of the one above, if that has only one row for each of its agents. */
export function checkMissingName(draft: InstanceDraft): void {
  const { follows, header, first } = draft;
  if (!follows || header.columns?.instance !== undefined) return;
  const isBare = follows.rows.length === new Set(follows.rows.map(({ agent }) => agent)).size;
  if (!isBare || (hasBothAgents(follows.rows) && !draft.scattered)) return;
  const cause =
    `${quoted(first.instance)} can be an instance's name, or a missing value that means "as above". ` +
    `Empty these cells for the second, or use ${columnFlag("instance", header.titles[header.at.instance])} for the first`;
  draft.fault(first, header.at.instance, cause);
}

/**
 * A mistyped name splits an instance. With two agents, a half then lacks one of them and is refused. With one agent
 * both halves can be solved, so a name that looks like the one before it gets a notice.
 */
export function checkSimilarName({ id, header, notices, first }: InstanceDraft, previous: string | undefined): void {
  const looksOf = (name: string): string =>
    name
      .normalize("NFKC")
      .toLowerCase()
      .replace(/[\s\p{C}]|[.,;]$/gu, "");
  if (id === undefined || previous === undefined || looksOf(id) !== looksOf(previous)) return;
  notices.add(header, `${quoted(previous)} and ${quoted(id)} (${rowOf(header, first.row)})`, (list) => {
    return `read ${list} as different instances. If they are one, spell their names alike`;
  });
}
