// What an instance is: its types, which follow from the declaration of its fields, and its limits.
import { INSTANCE_FIELDS, type OF_AGENT, type OF_INSTANCE } from "./fields.js";

export const MAX_MATRIX_JOBS = 2_000;
export const MAX_LIST_JOBS = 100_000;
/** Per agent, for an interleaved search on the machine clock. */
export const MAX_INTERLEAVED_JOBS = 250;
/** Of one instance's text, after decompression. */
export const MAX_INSTANCE_BYTES = 256 * 1024 * 1024;
/** Of `meta` as JSON. */
export const MAX_META_BYTES = 4 * 1024;
/** How many faults of one instance are named. */
export const MAX_FAULTS = 50;
/** The least number that has all its digits. */
export const MIN_NORMAL = 2 ** -1022;

type ItemOf<Field> = Field extends { type: "word"; words: readonly (infer Word)[] }
  ? Word
  : Field extends { type: "number" }
    ? number
    : Field extends { type: "flag" }
      ? boolean
      : string;

type ValueOf<Field, Item = ItemOf<Field>> = Field extends { shape: "list" }
  ? Item[]
  : Field extends { shape: "listOrMatrix" }
    ? Item[] | Item[][]
    : Field extends { shape: "oneOrList" }
      ? Item | (Field extends { noNulls: true } ? Item : Item | null)[]
      : Item;

/** The names of the declared fields that have a trait. */
type NamesWith<Fields, Trait> = { [Name in keyof Fields]: Fields[Name] extends Trait ? Name : never }[keyof Fields];

/** A value for each declared field. Those with the trait `Optional` may be left out. */
type Values<Fields, Optional = { optional: true }> = {
  [Name in Exclude<keyof Fields, NamesWith<Fields, Optional>>]: ValueOf<Fields[Name]>;
} & { [Name in NamesWith<Fields, Optional>]?: ValueOf<Fields[Name]> | undefined };

/** Makes an editor show one object, and not the parts that it was built from. */
type Flat<Parts> = { [Name in keyof Parts]: Parts[Name] };

type IdAndMeta = { id?: string | number | undefined; meta?: unknown };

type OfPaper<Fields> = Omit<Fields, NamesWith<Fields, { wider: true }>>;
type OptionalOrWaived = { optional: true } | { waived: unknown };

/** An agent of the paper's model. */
export type Agent = Flat<Values<OfPaper<typeof OF_AGENT>>>;
/** An instance of the paper's model: two agents with budgets and slack due dates, and one deterioration rate. */
export type Instance = Flat<IdAndMeta & Values<OfPaper<typeof OF_INSTANCE>> & { agents: { A: Agent; B: Agent } }>;

/** An agent of the wider model. Every `Agent` is one. */
export type GeneralAgent = Flat<Values<typeof OF_AGENT, OptionalOrWaived>>;
/** An instance of the wider model, with one agent or two. Every `Instance` is one. */
export type GeneralInstance = Flat<
  IdAndMeta &
    Values<typeof OF_INSTANCE, OptionalOrWaived> & { agents: { A: GeneralAgent; B?: GeneralAgent | undefined } }
>;

/** For a checked instance: it has both agents, both budgets, and no field of the wider model. */
export function isPaperInstance(instance: GeneralInstance): instance is Instance {
  const { A, B } = instance.agents;
  return B !== undefined && isPaperAgent(A) && isPaperAgent(B);
}

/** Every instance comes this way, and a loop over the declaration is far slower. A test holds the two together. */
function isPaperAgent(agent: GeneralAgent): boolean {
  const { objective, fixedTime, minResource, maxResource, resourcePrice, deteriorationRate } = agent;
  const wider = objective ?? fixedTime ?? minResource ?? maxResource ?? resourcePrice ?? deteriorationRate;
  return wider === undefined && agent.budget !== undefined;
}

/** One job's value of a field that holds one number or a list. Undefined if the job has none. */
export function valueOfJob(value: number | (number | null)[] | undefined, job: number): number | undefined {
  return Array.isArray(value) ? (value[job] ?? undefined) : value;
}

/** Settings that replace those of every instance in a batch. */
export type Overrides = Pick<Instance, NamesWith<typeof OF_INSTANCE, { overridable: true }>>;

export const OVERRIDE_FIELDS = INSTANCE_FIELDS.filter(({ overridable }) => overridable);

/** The overrides that are set among a command's flags or a call's options. */
export function overridesIn(options: Overrides): Overrides {
  const overrides: Record<string, unknown> = {};
  for (const { name } of OVERRIDE_FIELDS) {
    const value = options[name as keyof Overrides];
    if (value !== undefined) overrides[name] = value;
  }
  return overrides;
}

/**
 * No plain `workload[0]` may meet both forms. V8 would convert the lists to the matrices' kind of array, with every
 * number boxed, and then each row that passes through the same loops as those lists. The fast reader's rows are typed.
 */
export function isMatrix(workload: unknown[]): workload is number[][] {
  const first: unknown = Reflect.get(workload, 0);
  return Array.isArray(first) || first instanceof Float64Array;
}
