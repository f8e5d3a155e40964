// The fast way from text to a checked instance. It takes only valid instances in strict JSON, with the fields named here
// in any order. For anything else it gives undefined and no reason: the careful way, `parseEntry`, decides and explains.
import type { Entry } from "../../../../model/entry.js";
import { AGENT_SCALARS, INSTANCE_SCALARS } from "../../../../model/fields.js";
import { isMatrix, metaFault, namesFaults } from "../../../../model/instance-faults.js";
import type { Agent, Instance } from "../../../../model/instance.js";
import { mayHaveLostDigits, setField } from "../../parse-entry.js";
import { Cursor } from "./cursor.js";
import type { Members } from "./members.js";
import { NumberReader, SHORT_TEXT_BYTES } from "./numbers.js";

const SCALARS = ["kappa", "deteriorationRate", "bound", "method", "clock", "minLastShare"] as const;
const RATES = ["budget", "earlinessCost", "tardinessCost", "slackCost"] as const;
const [KAPPA, DETERIORATION, BOUND, METHOD, CLOCK, SHARE] = SCALARS.map((name) => INSTANCE_SCALARS.get(name)!);
const [BUDGET, EARLINESS, TARDINESS, SLACK] = RATES.map((name) => AGENT_SCALARS.get(name)!);
const SETTABLE = new Set([...SCALARS, ...RATES.flatMap((name) => [`agents.A.${name}`, `agents.B.${name}`])]);

const TOP = {
  numbers: ["kappa", "deteriorationRate", "bound", "minLastShare"],
  others: ["id", "meta", "method", "clock", "agents"],
} as const;
const AGENTS = { numbers: [], others: ["A", "B"] } as const;
const AGENT = { numbers: RATES, others: ["workload", "positionFactors", "jobNames"] } as const;

/** An instance whose scalars are still unchecked, and NaN where missing. A matrix's rows are typed arrays. */
export type Draft = Instance;

interface Reader {
  json: Cursor;
  top: Members<(typeof TOP.others)[number]>;
  agents: Members<(typeof AGENTS.others)[number]>;
  agent: Members<(typeof AGENT.others)[number]>;
}

const readers: Reader[] = [];

function newReader(forLongTexts: boolean): Reader {
  const numbers = new NumberReader(forLongTexts);
  return {
    json: new Cursor(numbers),
    top: numbers.kind(TOP),
    agents: numbers.kind(AGENTS),
    agent: numbers.kind(AGENT),
  };
}

/** The draft, and the instances made from it, are valid until the next call. */
export function readDraft(text: Buffer): Draft | undefined {
  const isLong = text.length > SHORT_TEXT_BYTES;
  const reader = (readers[Number(isLong)] ??= newReader(isLong));
  const { json, top } = reader;
  json.open(text);
  let id: unknown, meta: unknown, method: unknown, clock: unknown;
  let agents: Instance["agents"] | undefined;
  top.begin();
  for (let key; (key = json.key(top));) {
    if (key === "agents") agents = readAgents(reader);
    else if (key === "id") id = json.value();
    else if (key === "method") method = json.value();
    else if (key === "clock") clock = json.value();
    else meta = json.value();
  }
  if (!json.close() || !agents || !isPlainId(id) || mayHaveLostDigits(meta) || metaFault(meta)) return undefined;
  const [kappa, deteriorationRate, bound, share] = [top.number(0), top.number(1), top.number(2), top.number(3)];
  const minLastShare = Number.isNaN(share) ? undefined : share;
  return { id, meta, kappa, deteriorationRate, bound, method, clock, minLastShare, agents } as Draft;
}

function isPlainId(id: unknown): id is Instance["id"] {
  return id === undefined || typeof id === "string" || (typeof id === "number" && !mayHaveLostDigits(id));
}

function readAgents(reader: Reader): Instance["agents"] | undefined {
  const { json, agents } = reader;
  let A: Agent | undefined, B: Agent | undefined;
  agents.begin();
  for (let key; (key = json.key(agents));) {
    const agent = readAgent(reader, Number(key === "B"));
    if (key === "A") A = agent;
    else B = agent;
  }
  return A && B && { A, B };
}

function readAgent({ json, agent }: Reader, place: number): Agent | undefined {
  let workload: Agent["workload"] | undefined;
  let positionFactors: number[] | undefined;
  let jobNames: string[] | undefined;
  agent.begin();
  for (let key; (key = json.key(agent));) {
    if (key === "workload") workload = json.workload(place) as typeof workload;
    else if (key === "positionFactors") positionFactors = json.list(place);
    else jobNames = json.value() as string[];
  }
  if (!workload) return undefined;
  if (positionFactors && (isMatrix(workload) || positionFactors.length !== workload.length)) return undefined;
  if (jobNames !== undefined && (namesFaults(jobNames).length > 0 || jobNames.length !== workload.length))
    return undefined;
  return {
    budget: agent.number(0),
    earlinessCost: agent.number(1),
    tardinessCost: agent.number(2),
    slackCost: agent.number(3),
    workload,
    positionFactors,
    jobNames,
  };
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
