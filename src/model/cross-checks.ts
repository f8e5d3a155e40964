// The rules between an instance's fields. Both JSON readers ask here.
import { AGENT_NAMES } from "./choices.js";
import { AGENT_FIELDS } from "./fields.js";
import type { Fault } from "./instance-faults.js";
import {
  type GeneralAgent,
  type GeneralInstance,
  type Instance,
  isMatrix,
  isPaperInstance,
  MAX_FAULTS,
  MAX_INTERLEAVED_JOBS,
  valueOfJob,
} from "./instance.js";
import { quoted } from "./rules.js";

/** A job as a message calls it, such as `job 2 ("lid")`. `job` counts from 0, and the agent may be unchecked. */
export function describeJob({ jobNames }: { jobNames?: unknown }, job: number): string {
  const name: unknown = Array.isArray(jobNames) ? jobNames[job] : undefined;
  return `job ${job + 1}${typeof name === "string" && name !== "" ? ` (${quoted(name)})` : ""}`;
}

const LISTS = new Map(
  AGENT_FIELDS.filter(({ shape }) => shape === "list" || shape === "oneOrList").map((field) => [field.name, field]),
);

/** Where an agent's lists disagree with its workload. The agent may have other faults besides. */
export function lengthFaults(agent: Record<string, unknown>): Fault[] {
  const { workload } = agent;
  const faults: Fault[] = [];
  if (!Array.isArray(workload) || workload.length === 0) return faults;
  for (const name in agent) {
    const values = agent[name];
    const field = Array.isArray(values) && LISTS.get(name);
    if (!field) continue;
    if (field.per === "position" && isMatrix(workload)) {
      const message = "goes only with one workload per job: a matrix already has a column for each position";
      faults.push({ path: [name], message });
    } else if (values.length !== workload.length) {
      const message = `must have as many entries as there are jobs, ${workload.length}, but has ${values.length}`;
      faults.push({ path: [name], message });
    }
  }
  return faults;
}

export function clockFault({ method, clock }: Record<string, unknown>): Fault | undefined {
  if (method !== "published" || clock !== "machine") return undefined;
  return { path: ["clock"], message: 'must be "agent" for the published method; the exact method takes either clock' };
}

/** The rules that can be judged only once all else is sound. */
export function combinationFaults(instance: GeneralInstance): Fault[] {
  if (instance.interleave && instance.method === "published") {
    const message = "goes only with the exact method: the published one runs each agent as one block";
    return [{ path: ["interleave"], message }];
  }
  if (isPaperInstance(instance)) return interleavingFaults(instance);
  const isPublished = instance.method === "published";
  const faults = AGENT_NAMES.flatMap((name) => {
    const agent = instance.agents[name];
    const found = agent ? (isPublished ? publishedFaults(agent) : resourceFaults(agent)) : [];
    return found.map((fault): Fault => ({ ...fault, path: ["agents", name, ...fault.path] }));
  });
  if (isPublished && !instance.agents.B) {
    faults.push({ path: ["method"], message: 'must be "exact" for one agent: the published method needs two' });
  }
  return faults;
}

function interleavingFaults({ interleave, clock, agents }: Instance): Fault[] {
  if (!interleave || clock !== "machine") return [];
  const name = AGENT_NAMES.find((one) => agents[one].workload.length > MAX_INTERLEAVED_JOBS);
  if (!name) return [];
  const message = `has ${agents[name].workload.length} jobs, but the limit with interleave is ${MAX_INTERLEAVED_JOBS}`;
  return [{ path: ["agents", name, "workload"], message, code: "limit_exceeded" }];
}

function publishedFaults(agent: Record<string, unknown>): Fault[] {
  const message = "goes only with the exact method: the published one solves the paper's model alone";
  const used = AGENT_FIELDS.filter(({ name, wider }) => wider && agent[name] !== undefined);
  return used.map(({ name }) => ({ path: [name], message }));
}

/** Each job must be able to get some resource within its limits, and something must stop it from taking any amount. */
function resourceFaults(agent: GeneralAgent): Fault[] {
  const { budget, minResource, maxResource, resourcePrice, workload } = agent;
  const hasLists = [minResource, maxResource, resourcePrice].some(Array.isArray);
  const faults: Fault[] = [];
  // Where the jobs are all alike, the first speaks for them.
  for (let job = 0; job < (hasLists ? workload.length : 1) && faults.length < MAX_FAULTS; job++) {
    const least = valueOfJob(minResource, job) ?? 0;
    const most = valueOfJob(maxResource, job) ?? Infinity;
    const isUnlimited = budget === undefined && most === Infinity && !valueOfJob(resourcePrice, job);
    if (least <= most && !isUnlimited) continue;
    const subject = hasLists ? describeJob(agent, job) : "each job";
    if (isUnlimited) {
      const message = `is missing, and nothing else limits the resource of ${subject}. Give a budget, a maxResource, or a resourcePrice above 0`;
      faults.push({ path: ["budget"], message });
    } else {
      const path = Array.isArray(minResource) ? ["minResource", job] : ["minResource"];
      faults.push({ path, message: `is ${least} for ${subject}, which is above its maxResource of ${most}` });
    }
  }
  return faults.concat(minimumsFault(agent) ?? []);
}

function minimumsFault(agent: GeneralAgent): Fault | undefined {
  const { budget, minResource, workload } = agent;
  if (budget === undefined || minResource === undefined) return undefined;
  let sum = 0;
  let jobWithout = -1;
  for (let job = workload.length - 1; job >= 0; job--) {
    const least = valueOfJob(minResource, job);
    if (least) sum += least;
    else jobWithout = job;
  }
  // Three minimums of 0.1 fit a budget of 0.3, though their sum is rounded up.
  const rounding = workload.length * Number.EPSILON * budget;
  if (sum - budget > rounding) {
    const shown = Number(sum.toPrecision(15));
    const message = `sums to ${shown > budget ? shown : sum} over the jobs, which is above the budget of ${budget}`;
    return { path: ["minResource"], message };
  }
  if (jobWithout < 0 || budget - sum > rounding) return undefined;
  const message = `uses up the budget of ${budget}, and leaves no resource for ${describeJob(agent, jobWithout)}`;
  return { path: ["minResource"], message };
}
