import type { Draft } from "./draft.js";
import { isClose, workloadOf } from "./figures.js";
import type { Row } from "../row.js";
import { type Context, refuseSummary, remarkOnJob } from "./summaries.js";

const wordsOf = ({ name }: Row): string[] => name.toLowerCase().match(/\p{L}{2,}/gu) ?? [];

/** Whether the two agents' last jobs, and no others, have a word in common, as "Total A" has in any language. */
function shareLabel(a: Row[], b: Row[]): boolean {
  const isElsewhere = (word: string): boolean =>
    [a, b].some((jobs) => jobs.slice(0, -1).some((job) => wordsOf(job).includes(word)));
  const shared = wordsOf(a.at(-1)!).filter((word) => wordsOf(b.at(-1)!).includes(word));
  return a[0].name !== b[0].name && shared.some((word) => !isElsewhere(word));
}

const divisorOf = (a: number, b: number): number => (b === 0 ? a : divisorOf(b, a % b));

/** Round figures, such as 10, 20 and 30, are often each other's sums. */
function areRound(workloads: number[]): boolean {
  return workloads.every(Number.isInteger) && workloads.at(-1)! <= 10 * workloads.reduce(divisorOf);
}

/**
 * Looks for sums that have no label which we know: an agent's last job whose workload is that of all the jobs before.
 * Small whole numbers do this by chance, so a job with a name of its own is refused only on further evidence.
 */
export function checkLastRows(draft: Draft, a: Row[], b: Row[], { notation, skipped, earlier }: Context): void {
  const sumOf = (jobs: Row[]): number => jobs.reduce((sum, job) => sum + workloadOf(job, notation), 0);
  const sums = [sumOf(a), sumOf(b)];
  const suspects = [a, b].flatMap((jobs, i) => {
    const last = jobs[jobs.length - 1];
    // A matrix with a row too many is not square, and is refused for that.
    if (last === undefined || Array.isArray(last.workload)) return [];
    const workload = workloadOf(last, notation);
    const both = sums[0] + sums[1] - workload;
    const terms = a.length + b.length - 1;
    if (jobs.length > 2 && isClose(workload, sums[i] - workload))
      return [{ last, workload, terms: jobs.length - 1, isGrand: false }];
    const isGrand = terms > 1 && (isClose(workload, both) || isClose(workload, both + earlier.sum));
    return isGrand && last === draft.rows.at(-1) ? [{ last, workload, terms, isGrand }] : [];
  });
  for (const jobs of [a, b]) for (const job of jobs) earlier.add(workloadOf(job, notation) || 0);

  const isLabelled = suspects.length === 2 && shareLabel(a, b);
  for (const { last, workload, terms, isGrand } of suspects) {
    const [jobs, others] = last === a.at(-1) ? [a, b] : [b, a];
    // Whoever sums up one agent's jobs does so for the other's too.
    const isLone = suspects.length === 1 && !isGrand && others.length > 1;
    const isChance = isLone && jobs[0].name === "" && areRound(jobs.map((job) => workloadOf(job, notation)));
    const isUnlikelyChance = last.name === "" ? !isChance : terms > 2 && !Number.isInteger(workload);
    if (isLabelled || (!last.namesAgent && isUnlikelyChance)) refuseSummary(draft, last);
    else if (!last.namesAgent) remarkOnJob(draft, last, skipped);
  }
}
