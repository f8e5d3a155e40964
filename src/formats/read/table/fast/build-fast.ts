// From an instance's held rows to the very bytes that `InstanceBuilder` would write. Where that one might find a fault
// or give a notice, this one gives undefined and no reason.
import { AGENT_NAMES, type AgentName } from "../../../../model/choices.js";
import { combinationFaults } from "../../../../model/cross-checks.js";
import { type InputField, isNeeded } from "../../../../model/fields.js";
import type { GeneralInstance } from "../../../../model/instance.js";
import { valueFromText } from "../../../../model/rules.js";
import { type Cell, cellAt, textOf } from "../cell.js";
import { identityAsJson } from "../instance/build.js";
import type { HeldRows, InstanceDraft } from "../instance/draft.js";
import { META } from "../titles.js";
import { BEFORE_JOB_CELLS } from "./clean-rows.js";
import { JsonBytes } from "./json-bytes.js";

type Members = Record<string, unknown>;

const json = new JsonBytes(2 ** 14);

/** Gives the instance's text, and each agent's workloads. */
export function buildFast(
  draft: InstanceDraft,
  held: HeldRows,
  jobColumns: number[],
): { text: Buffer; workloads: number[][] } | undefined {
  const { header, notation } = draft;
  const { at, fields } = header;
  const { firstOf, values } = held;
  if (!firstOf.A || draft.cutOff || draft.afterHeaders) return undefined;
  let isClean = true;

  function valueOf(cell: Cell, field?: InputField): unknown {
    if (field && field.type !== "number") return valueFromText(field, textOf(cell));
    if (typeof cell === "number") return cell;
    const number = cell === "" ? undefined : notation.settle(cell as string);
    if (number === undefined) isClean = false;
    return number;
  }

  /** Undefined if no job has a cell in the column. */
  function cellsOf(agent: AgentName, column: number): Cell[] | undefined {
    if (column < 0) return undefined;
    const place = BEFORE_JOB_CELLS + jobColumns.indexOf(column);
    const cells: Cell[] = [];
    for (let row = 0; row < values.length; row += BEFORE_JOB_CELLS + jobColumns.length) {
      if (values[row] === agent) cells.push(values[row + place]);
    }
    return cells.some((cell) => cell !== "") ? cells : undefined;
  }

  function singleValues(owner: InputField["owner"], cells: Cell[]): Members {
    const members: Members = {};
    for (const { field, column } of fields) {
      if (field.owner !== owner || field.shape !== "one" || field === META) continue;
      if (cellAt(cells, column) !== "") members[field.name] = valueOf(cells[column], field);
    }
    return members;
  }

  const instance = singleValues("instance", firstOf.A);
  const agents: Record<string, Members> = (instance.agents = {});
  const workloads: number[][] = [];
  for (const name of AGENT_NAMES) {
    const first = firstOf[name];
    if (!first) break;
    const agent = (agents[name] = singleValues("agent", first));
    for (const { field, column } of fields) {
      const cells = field.shape === "one" ? undefined : cellsOf(name, column);
      if (!cells) continue;
      if (cells.includes("")) return undefined;
      const list = cells.map((cell) => valueOf(cell, field));
      agent[field.name] = field.shape === "oneOrList" && list.every((value) => value === list[0]) ? list[0] : list;
    }
    const names = cellsOf(name, at.job);
    if (names && draft.scattered && new Set(names).size < names.length) return undefined;
    if (names) agent.jobNames = names;
    const factors = cellsOf(name, at.positionFactor);
    if (factors) agent.positionFactors = factors.map((cell) => valueOf(cell));
    const workload = cellsOf(name, at.workload)!.map((cell) => valueOf(cell) as number);
    workloads.push((agent.workload = workload));
  }
  if (!isClean || workloads.some(mayEndInSum) || (!agents.B && "bound" in instance)) return undefined;
  for (const { field } of fields) {
    const lacks = (holder: Members | undefined): boolean =>
      holder !== undefined && holder[field.name] === undefined && isNeeded(field, instance, holder);
    if (field.owner === "instance" ? lacks(instance) : lacks(agents.A) || lacks(agents.B)) return undefined;
  }
  if (combinationFaults(instance as GeneralInstance).length > 0) return undefined;
  return { text: json.objectOf(identityAsJson(draft, draft.rows), instance), workloads };
}

function mayEndInSum(workloads: number[]): boolean {
  const last = workloads[workloads.length - 1];
  const sum = workloads.reduce((total, workload) => total + workload, 0);
  return workloads.length > 2 && !(Math.abs(sum - 2 * last) > 1e-6 * last);
}
