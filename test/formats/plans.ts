// One instance as a table, in the layouts that the tests of misreading start from.
import { AGENT_FIELDS } from "../../src/model/fields.js";

export const SETTINGS = "budget,earlinessCost,tardinessCost,slackCost,kappa,deteriorationRate,bound";
export const HEADER = `instance,agent,job,workload,${SETTINGS}`;
export const OF_A = "120,15,10,6,2,0.05,200";
export const OF_B = "80,7,8,8,2,0.05,200";

export const plan = {
  id: "wk1",
  kappa: 2,
  deteriorationRate: 0.05,
  bound: 200,
  agents: {
    A: {
      budget: 120,
      earlinessCost: 15,
      tardinessCost: 10,
      slackCost: 6,
      jobNames: ["frame", "lid", "hinge"],
      workload: [82, 55, 23.5],
    },
    B: {
      budget: 80,
      earlinessCost: 7,
      tardinessCost: 8,
      slackCost: 8,
      jobNames: ["axle", "wheel"],
      workload: [64, 40],
    },
  },
};

/** The plan with other fields for its agents. Undefined removes one. */
export const planWith = (A: object, B: object = {}, top: object = {}) => ({
  ...plan,
  ...top,
  agents: { A: { ...plan.agents.A, ...A }, B: { ...plan.agents.B, ...B } },
});

/** Each row fills every cell. */
export const flatRows = [
  `wk1,A,frame,82,${OF_A}`,
  `wk1,A,lid,55,${OF_A}`,
  `wk1,A,hinge,23.5,${OF_A}`,
  `wk1,B,axle,64,${OF_B}`,
  `wk1,B,wheel,40,${OF_B}`,
];

/** Each row fills only what differs from the one above. */
export const sparseRows = [`wk1,A,frame,82,${OF_A}`, ",,lid,55", ",,hinge,23.5", ",B,axle,64,80,7,8,8", ",,wheel,40"];

export const table = (rows: string[], header = HEADER): string => `${[header, ...rows].join("\n")}\n`;

/** Adds a first column. */
export const withColumn = (title: string, cells: (string | number)[], rows = flatRows, header = HEADER): string =>
  table(
    rows.map((row, i) => `${cells[i] ?? ""},${row}`),
    `${title},${header}`,
  );

export const withoutNames = (rows: string[]): string[] => rows.map((row) => row.replace(/^(.*?,.*?,)[^,]*/, "$1"));

export type TableRecord = Record<string, any>;

/**
 * Any instance as a record for each job, or with `isLong` for each job and position of a matrix. With `isSparse`, what
 * an instance or an agent has only once stands in its first record alone.
 */
export function recordsOf(instance: any, { isSparse = false, isLong = false } = {}): TableRecord[] {
  const { id, agents, ...ofInstance } = byJob(instance);
  return Object.entries<any>(agents).flatMap(([agent, { workload, ...ofAgent }]) =>
    workload.flatMap((own: number | number[], job: number) => {
      const hasSingles = !isSparse || job === 0;
      const record: TableRecord = {
        instance: id,
        agent,
        ...(hasSingles && (!isSparse || agent === "A") && ofInstance),
      };
      for (const { name, title, shape } of AGENT_FIELDS) {
        const value = Array.isArray(ofAgent[name]) ? ofAgent[name][job] : ofAgent[name];
        if (value !== undefined && (shape !== "one" || hasSingles)) record[title] = value;
      }
      if (!Array.isArray(own)) return { ...record, workload: own };
      if (isLong) return own.map((value, at) => ({ job: `j${job}`, ...record, position: at + 1, workload: value }));
      return { ...record, ...Object.fromEntries(own.map((value, at) => [`w${at + 1}`, value])) };
    }),
  );
}

/** The same instance with a list wherever each job can have a value, so that two ways to write it compare equal. */
export function byJob(instance: any): any {
  if (typeof instance === "string") return instance;
  const copy = structuredClone(instance);
  const agents = Object.values<any>(copy.agents);
  for (const { name } of AGENT_FIELDS.filter(({ shape }) => shape === "oneOrList")) {
    for (const agent of agents) {
      const value = agent[name] ?? copy[name];
      agent[name] = typeof value === "number" ? agent.workload.map(() => value) : value;
      if (!agent[name]?.some((item: unknown) => item !== null)) delete agent[name];
    }
    delete copy[name];
  }
  return copy;
}

export function sheetOf(records: TableRecord[]): any[][] {
  const titles = [...new Set(records.flatMap(Object.keys))];
  return [titles, ...records.map((record) => titles.map((title) => record[title] ?? null))];
}

export const csvOf = (records: TableRecord[]): string => `${sheetOf(records).join("\n")}\n`;
