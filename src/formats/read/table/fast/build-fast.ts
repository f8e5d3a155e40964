// From an instance's held rows to the very bytes that `InstanceBuilder` would write. Where that one might find a fault
// or give a notice, this one gives undefined and no reason.
import { combinationFaults } from "../../../../model/cross-checks.js";
import { type InputField, isNeeded, OF_AGENT } from "../../../../model/fields.js";
import type { GeneralInstance } from "../../../../model/instance.js";
import { type Rule, valueFromText } from "../../../../model/rules.js";
import { type Cell, cellAt, type Notation, type ParsedNumber, textOf } from "../cell.js";
import { identityAsJson } from "../instance/build.js";
import type { InstanceDraft } from "../instance/draft.js";
import type { Statistics } from "../instance/summaries.js";
import { META } from "../titles.js";
import type { AgentRows, HeldRows } from "./held-rows.js";
import { JsonBytes } from "./json-bytes.js";

type Members = Record<string, unknown>;

const json = new JsonBytes(2 ** 14);

/** If it gives the text, it also adds the workloads to `earlier`, as the careful reader would. */
export function buildFast(
  draft: InstanceDraft,
  held: HeldRows,
  indexColumns: number[],
  earlier: Statistics,
): Buffer | undefined {
  const [A, B] = held.byAgent();
  if (!A || draft.cutOff || draft.afterHeaders) return undefined;
  if (!indexColumns.every((column) => onlyCounts(A.lists[column].concat(B?.lists[column] ?? [])))) return undefined;
  const instance = singleValues(draft, "instance", A.first);
  const [a, b] = [agentOf(draft, A), B && agentOf(draft, B)];
  if (!instance || !a || (!b && (B || "bound" in instance))) return undefined;
  instance.agents = b ? { A: a, B: b } : { A: a };
  for (const { field } of draft.header.fields) {
    const isLacking =
      field.owner === "instance"
        ? lacks(field, instance, instance)
        : lacks(field, instance, a) || (b && lacks(field, instance, b));
    if (isLacking) return undefined;
  }
  if (combinationFaults(instance as GeneralInstance).length > 0) return undefined;
  for (const workload of a.workload as number[]) earlier.add(workload);
  if (b) for (const workload of b.workload as number[]) earlier.add(workload);
  return json.objectOf(identityAsJson(draft, draft.rows), instance);
}

/** Whether a column is empty or has a new number in each row, so that it cannot be of instances or of positions. */
function onlyCounts(cells: Cell[]): boolean {
  if (cells.includes("")) return cells.every((cell) => cell === "");
  return new Set(cells.map(Number)).size === cells.length;
}

function lacks(field: InputField, instance: Members, holder: Members): boolean {
  return !field.optional && holder[field.name] === undefined && isNeeded(field, instance, holder);
}

function agentOf(draft: InstanceDraft, { first, lists }: AgentRows): Members | undefined {
  const { header, notation } = draft;
  const { at } = header;
  const agent = singleValues(draft, "agent", first);
  if (!agent) return undefined;
  for (const { field, column } of header.fields) {
    if (field.shape === "one" || isEmpty(lists, column)) continue;
    const list = listOf(lists[column], field, notation);
    if (!list) return undefined;
    agent[field.name] = field.shape === "oneOrList" && list.every((value) => value === list[0]) ? list[0] : list;
  }
  // Unless they only count the jobs, positions may be those of a long table, or may reorder the factors.
  const hasPositions = !isEmpty(lists, at.position);
  if (hasPositions && !lists[at.position].every((cell, job) => cell === job + 1 || cell === `${job + 1}`)) {
    return undefined;
  }
  if (at.job >= 0) {
    const names = (agent.jobNames = lists[at.job]);
    if ((hasPositions || draft.scattered) && new Set(names).size < names.length) return undefined;
  }
  if (!isEmpty(lists, at.positionFactor)) {
    agent.positionFactors = listOf(lists[at.positionFactor], OF_AGENT.positionFactors, notation);
    if (!agent.positionFactors) return undefined;
  }
  const workload = (agent.workload = listOf(lists[at.workload], OF_AGENT.workload, notation));
  return workload && !mayEndInSum(workload as number[]) ? agent : undefined;
}

function singleValues(
  { header, notation }: InstanceDraft,
  owner: InputField["owner"],
  cells: Cell[],
): Members | undefined {
  const members: Members = {};
  for (const { field, column } of header.fields) {
    if (field.owner !== owner || field.shape !== "one" || field === META || cellAt(cells, column) === "") continue;
    const value = valueOf(cells[column], field, notation);
    if (value === undefined) return undefined;
    members[field.name] = value;
  }
  return members;
}

function isEmpty(lists: Cell[][], column: number): boolean {
  return column < 0 || lists[column].every((cell) => cell === "");
}

/** Undefined unless every job has a value. */
function listOf(cells: Cell[], rule: Rule, notation: Notation): unknown[] | undefined {
  if (rule.type === "number" && cells.every((cell) => typeof cell === "number")) return cells;
  const list = cells.map((cell) => valueOf(cell, rule, notation));
  return list.includes(undefined) ? undefined : list;
}

/** Undefined for an empty cell, and for a number that still has two readings. */
function valueOf(cell: Cell, rule: Rule, notation: Notation): unknown {
  if (cell === "") return undefined;
  return rule.type === "number" ? notation.settle(cell as ParsedNumber) : valueFromText(rule, textOf(cell));
}

function mayEndInSum(workloads: number[]): boolean {
  const last = workloads[workloads.length - 1];
  const sum = workloads.reduce((total, workload) => total + workload, 0);
  return workloads.length > 2 && !(Math.abs(sum - 2 * last) > 1e-6 * last);
}
