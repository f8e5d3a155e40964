import type { Cut } from "../search/bundle.js";
import { type Domain, halvePatterns, type Ordering, splitJobs, splitPatterns } from "./domain.js";
import type { Lagrangian } from "./lagrangian.js";

/** What a disagreement on each of these counts for, beside one on the pattern. Tuned on the generator's families. */
const LAST_PLACE_WEIGHT = 0.15;
const JOB_WEIGHT = 0.03;
const LAST_JOB_WEIGHT = 0.1;

interface Candidate {
  /** A guess at how much of the gap it closes, in the Lagrangian's unit. */
  score: number;
  children: () => Domain[];
}

/** The relaxation's fractional solution: the bundle's paths, weighted so that they use each job about once. */
interface Fractional {
  lagrangian: Lagrangian;
  domain: Domain;
  cuts: Cut<Ordering>[];
  /** The path of the largest weight, and its jobs' costs. */
  heaviest: Ordering;
  costs: number[];
}

/** The mean over the paths of a fractional solution. */
export function meanOf(cuts: Cut<Ordering>[], value: (ordering: Ordering) => number): number {
  let sum = 0;
  for (const { weight, solution } of cuts) sum += weight * value(solution);
  return sum;
}

function spreadOf(cuts: Cut<Ordering>[], value: (ordering: Ordering) => number): number {
  const mean = meanOf(cuts, value);
  return meanOf(cuts, (ordering) => Math.abs(value(ordering) - mean));
}

/**
 * Splits a domain in two where those paths disagree most. Nothing if it is a single ordering. If the last branching
 * gained little, patterns go first: there are too many sequences to try, and with one pattern they need no trying.
 */
export function branch(
  lagrangian: Lagrangian,
  domain: Domain,
  cuts: Cut<Ordering>[],
  hasStalled: boolean,
): Domain[] | undefined {
  const { problem } = lagrangian;
  const heaviest = cuts.reduce((one, other) => (other.weight > one.weight ? other : one)).solution;
  const costs = Array.from(heaviest.job, (job, at) =>
    lagrangian.jobCost(problem.agentAt(at), at, job, heaviest.ahead[at]),
  );
  const fractional = { lagrangian, domain, cuts, heaviest, costs };
  const ofPatterns = bestOf([...patternCandidates(fractional), ...waitingCandidates(fractional)]);
  if (ofPatterns && hasStalled) return ofPatterns.score > 0 ? ofPatterns.children() : halvePatterns(problem, domain);
  return bestOf([...(ofPatterns ? [ofPatterns] : []), ...jobCandidates(fractional)])?.children();
}

function bestOf(candidates: Candidate[]): Candidate | undefined {
  return candidates.reduce<Candidate | undefined>(
    (best, candidate) => (!best || candidate.score > (best.score || 0) ? candidate : best),
    undefined,
  );
}

/** A split of the patterns counts by the area of the grid across which each half pushes the other half's paths. */
function* patternCandidates({ lagrangian: { problem }, domain, cuts, costs }: Fractional): Generator<Candidate> {
  const { early, count } = problem;
  const costOfDelay = costs.reduce((sum, cost) => sum + cost) * (1 - problem.weight[1]);
  for (let position = 0; position <= early.last; position++) {
    if (domain.least[position] === domain.most[position]) continue;
    const mean = meanOf(cuts, ({ ahead }) => ahead[position]) || 0;
    const threshold = Math.max(domain.least[position], Math.min(domain.most[position] - 1, Math.floor(mean)));
    let lowered = 0;
    let raised = 0;
    for (const {
      weight,
      solution: { ahead },
    } of cuts) {
      for (let at = position; at >= 0 && ahead[at] > threshold; at--) lowered += weight * (ahead[at] - threshold);
      for (let at = position; at <= early.last && ahead[at] <= threshold; at++)
        raised += weight * (threshold + 1 - ahead[at]);
    }
    // The place of the early agent's last job scales that agent's whole cost.
    const lastPlace = position === early.last ? LAST_PLACE_WEIGHT * spreadOf(cuts, ({ ahead }) => ahead[position]) : 0;
    const area = (Math.sqrt(lowered * raised) * problem.weight[position + threshold] ** 0.3) / count;
    yield {
      score: costOfDelay * (area + lastPlace),
      children: () => splitPatterns(problem, domain, position, threshold),
    };
  }
}

function* jobCandidates({ lagrangian, domain, cuts, heaviest }: Fractional): Generator<Candidate> {
  const { problem } = lagrangian;
  const { start, jobs } = domain;
  for (let position = 0; position < problem.count; position++) {
    const options = start[position + 1] - start[position];
    if (options === 1) continue;
    const agent = problem.agentAt(position);
    const spread = spreadOf(cuts, ({ job }) =>
      lagrangian.jobCost(agent, position, job[position], heaviest.ahead[position]),
    );
    const children = (): Domain[] => {
      const sizeOf = (job: number): number => problem.size[position * problem.count + job];
      const mean = meanOf(cuts, ({ job }) => sizeOf(job[position]));
      let kept = 1;
      while (kept < options - 1 && sizeOf(jobs[start[position] + kept]) < mean) kept++;
      return splitJobs(domain, position, kept);
    };
    yield { score: spread * (position === agent.last ? LAST_JOB_WEIGHT : JOB_WEIGHT), children };
  }
}

/**
 * The bound charges the wait for the second agent's first job at the domain's lowest rate, even where all paths agree.
 */
function* waitingCandidates({ lagrangian, domain, heaviest: { ahead }, costs }: Fractional): Generator<Candidate> {
  const { problem } = lagrangian;
  const isEarlyFirst = ahead[0] === 0;
  const [leading, waiting] = isEarlyFirst ? problem.agents : problem.agents.toReversed();
  const { first, last } = waiting;
  const { waitingRate, headWeight } = lagrangian.of(leading);
  const head = costs.reduce((sum, cost, position) => (ahead[position] === 0 ? sum + cost : sum), 0);
  const undercharge = problem.waitingRate(waiting, last - first + ahead[last] - ahead[first]) - waitingRate;
  const weight = isEarlyFirst ? lagrangian.tailWeight : 1 - lagrangian.tailWeight;
  const score = (head * weight * undercharge) / headWeight / (problem.kappa + 1);
  const [position, end] = ahead[first] < domain.most[first] ? [first, domain.most[first]] : [last, domain.least[last]];
  // The paths may stem from before the domain was reduced.
  const threshold = (ahead[position] + end - 1) >> 1;
  if (threshold < domain.least[position] || threshold >= domain.most[position]) return;
  yield { score, children: () => splitPatterns(problem, domain, position, threshold) };
}
