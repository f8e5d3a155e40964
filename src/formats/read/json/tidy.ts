import { AGENT_NAMES, AGENT_SCALARS, flagOf, INSTANCE_SCALARS, isRecord, plainNumber } from "../../../model/fields.js";

const INSTANCE_FIELDS = [...INSTANCE_SCALARS];
const AGENT_FIELDS = [...AGENT_SCALARS.keys()];

/**
 * Undoes, in place, what exports do to an instance: numbers in quotes, words in capitals, and null for an optional
 * field that was left empty. Anything doubtful, such as "1,234", stays for validation to refuse.
 */
export function tidyInstance(instance: Record<string, unknown>): void {
  if (instance.id === null) delete instance.id;
  for (const [field, rule] of INSTANCE_FIELDS) {
    const value = instance[field];
    if (rule.optional && (value === null || value === "")) delete instance[field];
    else if (rule.isFlag && typeof value === "string") instance[field] = flagOf(value) ?? value;
    else if (typeof value === "string") instance[field] = rule.words ? asWord(value, rule.words) : asNumber(value);
  }
  const { agents } = instance;
  if (!isRecord(agents)) return;
  for (const name of AGENT_NAMES) {
    const agent = agents[name];
    if (!isRecord(agent)) continue;
    for (const field of AGENT_FIELDS) {
      const value = agent[field];
      if (typeof value === "string") agent[field] = asNumber(value);
    }
    if (agent.jobNames === null) delete agent.jobNames;
    if (agent.positionFactors === null) delete agent.positionFactors;
    unquoteNumbers(agent.positionFactors);
    unquoteNumbers(agent.workload);
    if (Array.isArray(agent.workload)) for (const row of agent.workload) unquoteNumbers(row);
  }
}

function unquoteNumbers(list: unknown): void {
  if (!Array.isArray(list)) return;
  for (let index = 0; index < list.length; index++)
    if (typeof list[index] === "string") list[index] = asNumber(list[index] as string);
}

function asNumber(text: string): number | string {
  return plainNumber(text.trim()) ?? text;
}

function asWord(text: string, words: readonly string[]): string {
  const word = text.trim().toLowerCase();
  return words.includes(word) ? word : text;
}
