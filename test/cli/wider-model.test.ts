import { expect, test } from "vitest";
import { frontierTable } from "../../src/cli/commands/frontier.js";
import { renderTable } from "../../src/cli/terminal/result-table.js";
import { gapOf } from "../../src/formats/write/wording.js";
import { OPTIMALITIES } from "../../src/model/choices.js";
import type { Result, SolvedResult } from "../../src/model/result.js";
import { frontier, solve, verify } from "../../src/solver/index.js";
import { dataOf, oneAgent, twoAgents } from "../report/support.js";
import { slackq, useFile } from "../support/fixtures.js";
import { collect, parseLines } from "../support/instances.js";

async function shown(results: Result[], varied: string[] = []) {
  async function* groups() {
    yield results;
  }
  return (await collect(renderTable(groups(), { jobs: false, varied, columns: 300 }))).join("");
}

const titlesIn = (text: string) => /^(.*)\n─/m.exec(text)![1].trim().split(/ {2,}/).join();
const FLOOR = ", given a floor for the resource of A's last job";

test.for([
  ["slackMax", "3.4 with slack 1.6: optimal", "the one job whose", "due dates 0.8 + tardiness 1.6"],
  ["slackSum", "5 with slack 2: optimal", "of every job", "due dates 2 + earliness 2"],
  ["commonMax", "6.4 with due date 7.6: optimal", "the one job whose", "due dates 3.8 + tardiness 1.6"],
  ["commonSum", "11 with due date 8: optimal", "of every job", "due dates 8 + earliness 2"],
  ["makespan", "9: optimal", "its last job ends", "time 8"],
  ["totalCompletion", "11: optimal", "the sum of the times", "time 10"],
] as const)("one agent with %s is told its cost's parts, and nothing of B", async ([objective, cost, pays, parts]) => {
  const text = await shown([solve({ ...oneAgent({ objective }), interleave: true })]);
  expect(text).toContain(`A costs ${cost}.\n`);
  expect(text).toContain(pays);
  expect(text).toContain(`: ${parts} + resource 1.\n`);
  expect(text).not.toMatch(/\bB\b|bound|first|pattern|block/);
  const due = /^(slack|common)/.test(objective) ? ",due,early,late" : "";
  expect(titlesIn(text)).toBe(`job,resource,start,duration,end${due}`);
});

test.for([
  [{ budget: 2 }, undefined, false],
  [{}, 0.5, false],
  [{ budget: 2 }, 0.5, true],
  [{ budget: 2, minResource: [1, null] }, undefined, true],
])("with %j and a minLastShare of %s, a floor is mentioned: %s", async ([fields, minLastShare, isMentioned]) => {
  const alone = { ...oneAgent(fields), minLastShare };
  const result = solve(alone);
  expect(await shown([result])).toContain(`: optimal${isMentioned ? FLOOR : ""}.\n`);
  expect(verify(alone, result).violations).toEqual([]);
  const agents = { ...alone.agents, B: oneAgent({ objective: "makespan" }).agents.A };
  const curve = frontier({ ...alone, bound: 0, agents }, { points: 2 });
  const claim = isMentioned ? "Costs are least, given a floor" : "Costs are proved least.";
  expect(frontierTable({ index: 0, ...curve }, 300)).toContain(claim);
});

test("a result that is proved among the schedules searched has no gap", () => {
  const gaps = OPTIMALITIES.map((optimality) => [optimality, gapOf({ cost: 100, lowerBound: 99.99995, optimality })]);
  expect(Object.fromEntries(gaps)).toMatchObject({ global: 0, blocks: 0, bounded: 0.001 });
  expect(gapOf({ cost: 100, optimality: "blocks" })).toBeUndefined();
});

test("a table of one agent's results has no column for B, and names the objective once", async () => {
  const results = (["makespan", "commonSum"] as const).map((objective, index) => ({
    ...solve(oneAgent({ objective })),
    index,
    varied: { "agents.A.objective": objective },
  }));
  expect(titlesIn(await shown(results))).toBe("#,status,objective,cost A,makespan");
  expect(titlesIn(await shown(results, ["agents.A.objective"]))).toBe("#,A.objective,status,cost A,makespan");
});

test("the bound of an unfinished search of blocks is claimed only for blocks", async () => {
  const result = solve(twoAgents) as SolvedResult;
  const text = await shown([{ ...result, optimality: "bounded", lowerBound: result.cost * 0.75 }]);
  expect(text).toContain("the best that the search found.");
  expect(text).toMatch(/No schedule that runs each agent as one block costs A less than [\d.]+, which is 25% below/);
  expect(text).toMatch(/Any bound from [\d.]+ up is feasible/);
  expect(text).not.toMatch(/optimal|pattern|floor/);
});

test("a summed objective is told of interleaving on the agent clock, in a result and in a frontier", async () => {
  for (const text of [await shown([solve(twoAgents)]), frontierTable({ index: 0, ...frontier(twoAgents) }, 300)]) {
    expect(text).toContain("With a summed objective, interleaving the agents may cost less");
  }
});

test("an infeasible result that is not proved says so, and its bound on B is not shown as A's", async () => {
  const proved = solve({ ...twoAgents, bound: 1 });
  const open = { ...proved, lowerBound: 0.5 } as Result;
  expect(await shown([proved])).toContain(": infeasible (");
  expect(await shown([open])).toContain(": infeasible, but not proved so (");
  expect(titlesIn(await shown([open, open]))).toBe("#,status,method,min bound");
});

test("generate's flags give the wider model, whose results can be reported and compared", async () => {
  const flags = "--count 2 --jobs 3 --agents 1 --objective commonSum --fixed-times --limits --prices --own-rates";
  const { stdout } = await slackq(["generate", ...flags.split(" "), "--no-budget"]);
  const [first] = parseLines(stdout);
  expect([first.bound, first.agents.B, first.agents.A.budget]).toEqual([undefined, undefined, undefined]);
  for (const name of ["fixedTime", "minResource", "maxResource", "resourcePrice", "deteriorationRate"]) {
    expect(first.agents.A[name]).toHaveLength(3);
  }
  const results = parseLines(stdout).map((instance, index) => ({ ...solve(instance), index }));
  const others = parseLines(stdout.replaceAll("commonSum", "makespan")).map((instance, index) => ({
    ...solve(instance),
    index,
  }));
  const [report, comparison] = await Promise.all([
    slackq(["report", useFile(results), "-o", "-"]),
    slackq(["compare", useFile(results), useFile(others)]),
  ]);
  const { rows, unreadable } = dataOf(report.stdout);
  expect(unreadable.count).toBe(0);
  expect(rows.map(({ objective, costB, order }: any) => [objective, costB, order])).toEqual(
    results.map(() => ["commonSum", undefined, undefined]),
  );
  expect(comparison.stderr).toContain("The runs disagree on the objective of 2 instances");
});
