import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { withVaried } from "../../src/formats/read/vary.js";
import { faultsOf } from "../../src/model/faults.js";
import { checkInstance } from "../../src/model/instance-check.js";
import { isPaperInstance, MAX_LIST_JOBS } from "../../src/model/instance.js";
import { packageFile } from "../../src/shared/package-file.js";
import { entriesOf, small } from "./helpers.js";
import { carefully, entryOf, quickly } from "./json-readers.js";
import { FUZZ, Texts } from "./plain-texts.js";

const RATES = { earlinessCost: 1, tardinessCost: 2, slackCost: 1 };
const NO_RATES = { earlinessCost: undefined, tardinessCost: undefined, slackCost: undefined };
const AGENT = { budget: 10, ...RATES, workload: [4, 5, 6], jobNames: ["frame", "lid", ""] };

function oneAgent(changes: object = {}, top: object = {}) {
  return { kappa: 2, deteriorationRate: 0.1, agents: { A: { ...AGENT, ...changes } }, ...top };
}

const twoAgents = (A: object, B: object, top: object = {}) =>
  oneAgent({}, { bound: 9, agents: { A: { ...AGENT, ...A }, B: { ...AGENT, ...B } }, ...top });

test("both readers take every shared case as it stands", () => {
  const lines = readFileSync(packageFile("test/fixtures/cases/family.jsonl"), "utf8").trim().split("\n");
  expect(lines).toHaveLength(289);
  for (const line of lines) {
    const { instance } = JSON.parse(line);
    const entry = entryOf(instance);
    expect([carefully(entry), quickly(entry)]).toEqual([{ instance }, instance]);
  }
});

test.each<[string, object]>([
  ["one agent", oneAgent()],
  ["a price in place of a budget", oneAgent({ budget: undefined, resourcePrice: 1 })],
  ["a price or a maximum", oneAgent({ budget: undefined, resourcePrice: [1, 0, null], maxResource: [null, 2, 2] })],
  ["makespan without cost rates", oneAgent({ objective: "makespan", ...NO_RATES })],
  ["totalCompletion without cost rates", twoAgents({}, { objective: "totalCompletion", ...NO_RATES })],
  [
    "only the agents' rates",
    twoAgents({ deteriorationRate: 0 }, { deteriorationRate: [0, 1, 2] }, { deteriorationRate: undefined }),
  ],
  ["equal limits", oneAgent({ minResource: 2, maxResource: [2, 2, 2] })],
  ["minimums that fill the budget", oneAgent({ budget: 0.3, minResource: 0.1 })],
  [
    "a list after a matrix",
    oneAgent({
      workload: [
        [1, 2],
        [3, 4],
      ],
      jobNames: undefined,
      fixedTime: [9, 8],
    }),
  ],
  [
    "the longest lists",
    oneAgent({
      workload: Array(MAX_LIST_JOBS).fill(1),
      jobNames: undefined,
      fixedTime: Array(MAX_LIST_JOBS)
        .fill(1 / 3)
        .fill(null, 9, 99),
    }),
  ],
])("both readers take %s", (_, instance) => {
  const entry = entryOf(instance);
  expect([carefully(entry), quickly(entry)]).toEqual([{ instance }, instance]);
  expect(isPaperInstance(checkInstance(instance).instance!)).toBe(false);
});

const UNLIMITED = "Give a budget, a maxResource, or a resourcePrice above 0";

test.each<[string, object]>([
  ["agents.A.fixedTime must have as many entries as there are jobs, 3, but has 1", oneAgent({ fixedTime: [2] })],
  [
    "agents.A.minResource must have as many entries as there are jobs, 3, but has 4",
    oneAgent({ minResource: [1, 1, 1, null] }),
  ],
  [
    "agents.A.fixedTime must be a number, 0 or greater, or an array of one per job, but is -1",
    oneAgent({ fixedTime: -1 }),
  ],
  [
    'agents.A.maxResource[1] must be a number greater than 0, but is 0, for job 2 ("lid")',
    oneAgent({ maxResource: [1, 0, 1] }),
  ],
  [
    "agents.A.deteriorationRate[2] must be a number, 0 or greater, but is null, for job 3",
    oneAgent({ deteriorationRate: [0, 0, null] }),
  ],
  [
    'agents.B.minResource[1] is 3 for job 2 ("lid"), which is above its maxResource of 2',
    twoAgents({}, { minResource: [1, 3, null], maxResource: 2 }),
  ],
  [
    'agents.A.minResource is 3 for job 1 ("frame"), which is above its maxResource of 2',
    oneAgent({ minResource: 3, maxResource: [2, null, 3] }),
  ],
  [
    "agents.A.minResource is 3 for each job, which is above its maxResource of 2",
    oneAgent({ minResource: 3, maxResource: 2 }),
  ],
  ["agents.A.minResource sums to 10.2 over the jobs, which is above the budget of 10", oneAgent({ minResource: 3.4 })],
  [
    'agents.A.minResource uses up the budget of 10, and leaves no resource for job 2 ("lid")',
    oneAgent({ minResource: [4, 0, 6] }),
  ],
  [
    `agents.A.budget is missing, and nothing else limits the resource of job 2 ("lid"). ${UNLIMITED}`,
    oneAgent({ budget: undefined, resourcePrice: [1, 0, null], maxResource: [null, null, 1] }),
  ],
  [
    `agents.A.budget is missing, and nothing else limits the resource of each job. ${UNLIMITED}`,
    oneAgent({ budget: undefined, resourcePrice: 0 }),
  ],
  ["agents.A.budget must be a number greater than 0, but is missing", oneAgent({ budget: undefined, minResource: 1 })],
  [
    "agents.A.slackCost must be a number, 0 or greater, but is missing",
    oneAgent({ objective: "commonSum", slackCost: undefined }),
  ],
  [
    'agents.A.objective must be "slackMax" or "slackSum" or "commonMax" or "commonSum" or "makespan" or "totalCompletion", but is the text "span"',
    oneAgent({ objective: "span", ...NO_RATES }),
  ],
  [
    "deteriorationRate must be a number, 0 or greater, but is missing",
    twoAgents({ deteriorationRate: 1 }, {}, { deteriorationRate: undefined }),
  ],
  ["bound must be a number, 0 or greater, but is missing", twoAgents({}, {}, { bound: undefined })],
  [
    "agents.B must be an object with budget, earlinessCost, tardinessCost, slackCost and workload, but is missing. For one agent, leave out the bound too",
    oneAgent({}, { bound: 9 }),
  ],
  [
    "agents.B must be an object with budget, earlinessCost, tardinessCost, slackCost and workload, but is missing. For one agent, leave out the bound too",
    oneAgent({ fixedTime: 1 }, { bound: 9 }),
  ],
  ['method must be "exact" for one agent: the published method needs two', oneAgent({}, { method: "published" })],
  [
    "agents.B.objective goes only with the exact method: the published one solves the paper's model alone",
    twoAgents({}, { objective: "slackMax" }, { method: "published" }),
  ],
])("%s", (message, instance) => {
  const entry = entryOf(instance);
  const error = { code: "invalid_instance", message, path: message.split(" ")[0] };
  expect([checkInstance(instance), carefully(entry), quickly(entry)]).toEqual([{ error }, { error }, undefined]);
});

test("a misspelt B is not taken for one agent", () => {
  const checked = checkInstance(oneAgent({}, { agents: { A: AGENT, b: AGENT } }));
  expect(checked.error && faultsOf(checked).map(({ message }) => message)).toEqual([
    'agents.b is not a known field; did you mean "B"?',
  ]);
});

test("what other programs write for a missing value is none", () => {
  const untidy = oneAgent(
    {
      budget: null,
      slackCost: "NA",
      objective: "MAKESPAN",
      fixedTime: null,
      maxResource: ["2", "inf", "NaN"],
      resourcePrice: ["", 1, 1],
      deteriorationRate: "0.5",
    },
    { bound: null, deteriorationRate: null },
  );
  const tidy = oneAgent(
    {
      budget: undefined,
      slackCost: undefined,
      objective: "makespan",
      maxResource: [2, null, null],
      resourcePrice: [null, 1, 1],
      deteriorationRate: 0.5,
    },
    { deteriorationRate: undefined },
  );
  expect(carefully(entryOf({ ...untidy, agents: { ...untidy.agents, B: null } }))).toEqual({ instance: tidy });
  expect(carefully(entryOf(oneAgent({ budget: null }))).error?.message).toContain("greater than 0, but is null");
});

test("a list of one stands for all jobs where every single value is in such a list, as R writes it", () => {
  const boxed = oneAgent({ budget: [10], fixedTime: [2] }, { kappa: [2] });
  expect(carefully(entryOf(boxed))).toEqual({ instance: oneAgent({ fixedTime: 2 }) });
});

test("a varied value is held to the rules between fields, and needs its agent", () => {
  const varying = (instance: object, varied: Record<string, number>) => {
    const entry = { ...entryOf(instance), varied };
    return [carefully(entry).error?.message, quickly(entry)];
  };
  expect(varying(small(), { "agents.B.minResource": 30 })).toEqual([expect.stringContaining("sums to 90"), undefined]);
  expect(varying(oneAgent(), { "agents.B.budget": 3 })).toEqual([
    "agents.B.budget is varied, but the instance has only agent A",
    undefined,
  ]);
  expect(varying(oneAgent({ fixedTime: [1, 2, 3] }), { "agents.A.fixedTime": 4 })).toEqual([
    undefined,
    oneAgent({ fixedTime: 4 }),
  ]);
});

test(
  "the fast reader takes every sound text, and none that the careful one reads otherwise",
  { timeout: 120_000 * FUZZ },
  () => {
    const texts = new Texts(7);
    const cases = 3000 * FUZZ;
    let taken = 0;
    for (let left = cases; left > 0; left--) {
      const isStrict = left % 3 === 0;
      const text = texts.widerInstance(left % 3 === 1 ? 0.01 : 0);
      const entry = { text: left % 3 === 2 ? texts.damaged(text) : Buffer.from(text) };
      const fast = quickly(entry);
      if (fast) taken++;
      else if (!isStrict) continue;
      // Through JSON, like the fast reader's copy, where -0 is 0.
      expect([text, fast]).toEqual([text, JSON.parse(JSON.stringify(carefully(entry))).instance]);
    }
    expect([taken > 0.15 * cases, taken < 0.5 * cases]).toEqual([true, true]);
  },
);

test("a table may lack what a varied value makes needless, and nothing else", async () => {
  const [entry] = await entriesOf("agent,workload,kappa,deteriorationRate\nA,4,2,0\nA,5,,\n");
  const price = { "agents.A.resourcePrice": 1 };
  expect(carefully(withVaried(entry, { ...price, "agents.A.objective": "makespan" }))).toMatchObject({
    instance: { agents: { A: { workload: [4, 5], resourcePrice: 1, objective: "makespan" } } },
  });
  expect(carefully(withVaried(entry, price)).error?.path).toBe("agents.A.earlinessCost");
  expect(carefully(withVaried(entry, { kappa: 1 })).error?.message).toContain('no column "budget"');
});

const PROGRAM = `
import { type Agent, type GeneralInstance, type Instance, type Objective, readInstances, solve } from "slackq";

export const budgetOfB = (instance: Instance): number => instance.agents.B.budget + instance.bound;
for await (const instance of readInstances("plans.jsonl")) {
  const B: Agent = instance.agents.B;
  const general: GeneralInstance = instance;
  const result = solve(general);
  if (result.status === "solved") result.agents.B.cost.toFixed(B.budget);
}
const objective: Objective = "makespan";
solve({ kappa: 1, agents: { A: { objective, workload: [1, 2], maxResource: [1, null], resourcePrice: 1, deteriorationRate: [0, 1] } } });
// @ts-expect-error A rate's list has no nulls.
solve({ kappa: 1, agents: { A: { workload: [1], deteriorationRate: [null] } } });
// @ts-expect-error The wider model may have no B.
export const unsafe = (instance: GeneralInstance) => instance.agents.B.workload;
`;

test(
  "a program for the paper's types still compiles, and so does one for the wider model",
  { timeout: 120_000 },
  () => {
    const folder = mkdtempSync(join(tmpdir(), "slackq-types-"));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    mkdirSync(join(folder, "node_modules"));
    symlinkSync(packageFile("."), join(folder, "node_modules/slackq"));
    writeFileSync(join(folder, "program.mts"), PROGRAM);
    const flags = "--noEmit --strict --skipLibCheck --module nodenext --target es2023 program.mts".split(" ");
    const tsc = packageFile("node_modules/typescript/bin/tsc");
    const { stdout, status } = spawnSync(process.execPath, [tsc, ...flags], { cwd: folder, encoding: "utf8" });
    expect({ stdout, status }).toEqual({ stdout: "", status: 0 });
  },
);
