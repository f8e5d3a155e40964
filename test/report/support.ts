import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import type { GeneralAgent, GeneralInstance } from "../../src/model/instance.js";
import { packageFile } from "../../src/shared/package-file.js";
import { parseLines } from "../support/instances.js";

export const paper = parseLines(readFileSync(packageFile("examples/paper.jsonl"), "utf8"));

/** The data that a report's script would read. */
export const dataOf = (html: string) =>
  JSON.parse(/<script type="application\/json"[^>]*>(.*?)<\/script>/s.exec(html)![1]);

export const unpacked = (packed: string) => JSON.parse(gunzipSync(Buffer.from(packed, "base64")).toString());

/** Equal limits fix the jobs' times at 2 and 6 and their resource's cost at 1, so that every cost can be checked by hand. */
export const oneAgent = (fields: Partial<GeneralAgent>): GeneralInstance => ({
  kappa: 1,
  deteriorationRate: 0,
  agents: {
    A: {
      workload: [2, 6],
      minResource: 1,
      maxResource: 1,
      resourcePrice: 0.5,
      earlinessCost: 1,
      tardinessCost: 4,
      slackCost: 0.5,
      ...fields,
    },
  },
});

/** A has a common due date and a budget. B has neither due dates nor a budget. */
export const twoAgents: GeneralInstance = {
  kappa: 1,
  deteriorationRate: 0.1,
  bound: 150,
  agents: {
    A: { objective: "commonSum", workload: [90, 45, 12], budget: 20, earlinessCost: 2, tardinessCost: 9, slackCost: 1 },
    B: { objective: "totalCompletion", workload: [50, 35, 20], resourcePrice: 2, fixedTime: [1, 0.5, 2] },
  },
};
