// The fast way from text to a checked instance. It takes only valid instances in strict JSON, with the fields named here
// in any order. For anything else it gives undefined and no reason: the careful way, `parseEntry`, decides and explains.
import type { Entry } from "../../../../model/entry.js";
import { AGENT_SCALARS, INSTANCE_SCALARS } from "../../../../model/fields.js";
import { isMatrix, metaFault, namesFaults } from "../../../../model/instance-faults.js";
import type { Agent, Instance } from "../../../../model/instance.js";
import { mayHaveLostDigits, setField } from "../../parse-entry.js";
import { Cursor, Keys } from "./cursor.js";
import { NumberReader, SHORT_TEXT_BYTES } from "./numbers.js";

const SCALARS = ["kappa", "deteriorationRate", "bound", "method", "clock", "minLastShare"] as const;
const RATES = ["budget", "earlinessCost", "tardinessCost", "slackCost"] as const;
const [KAPPA, DETERIORATION, BOUND, METHOD, CLOCK, SHARE] = SCALARS.map((name) => INSTANCE_SCALARS.get(name)!);
const [BUDGET, EARLINESS, TARDINESS, SLACK] = RATES.map((name) => AGENT_SCALARS.get(name)!);
const SETTABLE = new Set([...SCALARS, ...RATES.flatMap((name) => [`agents.A.${name}`, `agents.B.${name}`])]);

const TOP = new Keys(...SCALARS, "id", "meta", "agents");
const AGENTS = new Keys("A", "B");
const AGENT = new Keys(...RATES, "workload", "positionFactors", "jobNames");

/** An instance whose scalars are still unchecked, and NaN where missing. A matrix's rows are typed arrays. */
export type Draft = Instance;

const cursors: Cursor[] = [];

/** The draft, and the instances made from it, are valid until the next call. */
export function readDraft(text: Buffer): Draft | undefined {
  const isLong = text.length > SHORT_TEXT_BYTES;
  const json = (cursors[Number(isLong)] ??= new Cursor(new NumberReader(isLong)));
  json.open(text);
  let id: unknown, meta: unknown, method: unknown, clock: unknown;
  let [kappa, deteriorationRate, bound] = [NaN, NaN, NaN];
  let minLastShare: number | undefined;
  let agents: Instance["agents"] | undefined;
  for (let seen = 0, key; (key = json.key(TOP, seen));) {
    seen |= json.bit;
    if (key === "id") id = json.value();
    else if (key === "kappa") kappa = json.number();
    else if (key === "deteriorationRate") deteriorationRate = json.number();
    else if (key === "bound") bound = json.number();
    else if (key === "agents") agents = readAgents(json);
    else if (key === "method") method = json.value();
    else if (key === "clock") clock = json.value();
    else if (key === "meta") meta = json.value();
    else minLastShare = json.number();
  }
  if (!json.close() || !agents || !isPlainId(id) || mayHaveLostDigits(meta) || metaFault(meta)) return undefined;
  return { id, meta, kappa, deteriorationRate, bound, method, clock, minLastShare, agents } as Draft;
}

function isPlainId(id: unknown): id is Instance["id"] {
  return id === undefined || typeof id === "string" || (typeof id === "number" && !mayHaveLostDigits(id));
}

function readAgents(json: Cursor): Instance["agents"] | undefined {
  let A: Agent | undefined, B: Agent | undefined;
  for (let seen = 0, key; (key = json.key(AGENTS, seen));) {
    seen |= json.bit;
    if (key === "A") A = readAgent(json, 0);
    else B = readAgent(json, 1);
  }
  return A && B && { A, B };
}

function readAgent(json: Cursor, place: number): Agent | undefined {
  let [budget, earlinessCost, tardinessCost, slackCost] = [NaN, NaN, NaN, NaN];
  let workload: Agent["workload"] | undefined;
  let positionFactors: number[] | undefined;
  let jobNames: string[] | undefined;
  for (let seen = 0, key; (key = json.key(AGENT, seen));) {
    seen |= json.bit;
    if (key === "budget") budget = json.number();
    else if (key === "earlinessCost") earlinessCost = json.number();
    else if (key === "tardinessCost") tardinessCost = json.number();
    else if (key === "slackCost") slackCost = json.number();
    else if (key === "workload") workload = json.workload(place) as typeof workload;
    else if (key === "positionFactors") positionFactors = json.list(place);
    else jobNames = json.value() as string[];
  }
  if (!workload) return undefined;
  if (positionFactors && (isMatrix(workload) || positionFactors.length !== workload.length)) return undefined;
  if (jobNames !== undefined && (namesFaults(jobNames).length > 0 || jobNames.length !== workload.length))
    return undefined;
  return { budget, earlinessCost, tardinessCost, slackCost, workload, positionFactors, jobNames };
}

/** The instance that the entry stands for, given the draft of its text. */
export function checkDraft(draft: Draft, { error, overrides, varied }: Entry): Instance | undefined {
  if (error) return undefined;
  let instance = draft;
  if (overrides || varied) {
    const { A, B } = draft.agents;
    instance = { ...draft, agents: { A: { ...A }, B: { ...B } } };
    for (const [path, value] of [...Object.entries(overrides ?? {}), ...Object.entries(varied ?? {})]) {
      if (value === undefined) continue;
      if (!SETTABLE.has(path)) return undefined;
      setField(instance, path, value);
    }
  }
  return hasValidScalars(instance) ? instance : undefined;
}

function hasValidScalars({ kappa, deteriorationRate, bound, method, clock, minLastShare, agents }: Instance): boolean {
  return (
    KAPPA.accepts(kappa) &&
    DETERIORATION.accepts(deteriorationRate) &&
    BOUND.accepts(bound) &&
    (method === undefined || METHOD.accepts(method)) &&
    (clock === undefined || CLOCK.accepts(clock)) &&
    !(method === "published" && clock === "machine") &&
    (minLastShare === undefined || SHARE.accepts(minLastShare)) &&
    hasValidRates(agents.A) &&
    hasValidRates(agents.B)
  );
}

function hasValidRates({ budget, earlinessCost, tardinessCost, slackCost }: Agent): boolean {
  return (
    BUDGET.accepts(budget) &&
    EARLINESS.accepts(earlinessCost) &&
    TARDINESS.accepts(tardinessCost) &&
    SLACK.accepts(slackCost)
  );
}
