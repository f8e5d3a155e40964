import type { Cut } from "./bundle.js";
import type { Layout } from "./layout.js";
import { halvePatterns, type Region, splitJobs, splitPatterns } from "./region.js";
import type { Tariff } from "./tariff.js";

/** What a disagreement is worth beside one on the pattern, as tuned on the generator's families. */
const ENDING_WEIGHT = 0.15;
const JOB_WEIGHT = 0.03;
const LAST_JOB_WEIGHT = 0.1;

interface Split {
  /** A guess at how much of the gap it closes, in the unit of the charges. */
  worth: number;
  parts: () => Region[];
}

/** The paths that hold a region's bound down, mixed so that they use each job about once. */
interface Mixture {
  tariff: Tariff;
  region: Region;
  cuts: Cut[];
  /** The path with the largest part, and its charges. */
  main: Layout;
  charges: number[];
}

/** The mean over the paths of a mixture. */
export function meanOf(cuts: Cut[], value: (layout: Layout) => number): number {
  let sum = 0;
  for (const { part, layout } of cuts) sum += part * value(layout);
  return sum;
}

function spreadOf(cuts: Cut[], value: (layout: Layout) => number): number {
  const mean = meanOf(cuts, value);
  return meanOf(cuts, (layout) => Math.abs(value(layout) - mean));
}

/**
 * Cuts a region in two where those paths disagree most. Nothing if it is a single layout. If the last
 * split gained little, patterns go first: there are too many sequences to try, and with one pattern they need no trying.
 */
export function branch(tariff: Tariff, region: Region, cuts: Cut[], isStuck: boolean): Region[] | undefined {
  const { problem } = tariff;
  const main = cuts.reduce((one, other) => (other.part > one.part ? other : one)).layout;
  const charges = Array.from(main.job, (job, at) => tariff.charge(problem.sideOf(at), at, job, main.ahead[at]));
  const mixture = { tariff, region, cuts, main, charges };
  const ofPatterns = bestOf([...patternSplits(mixture), ...waitingSplits(mixture)]);
  if (ofPatterns && isStuck) return ofPatterns.worth > 0 ? ofPatterns.parts() : halvePatterns(problem, region);
  return bestOf([...(ofPatterns ? [ofPatterns] : []), ...jobSplits(mixture)])?.parts();
}

function bestOf(splits: Split[]): Split | undefined {
  return splits.reduce<Split | undefined>(
    (best, split) => (!best || split.worth > (best.worth || 0) ? split : best),
    undefined,
  );
}

/** A split of the patterns counts by the area of the grid across which each half pushes the other half's paths. */
function* patternSplits({ tariff: { problem }, region, cuts, charges }: Mixture): Generator<Split> {
  const { early, count, weight } = problem;
  const costOfDelay = charges.reduce((sum, charge) => sum + charge) * (1 - weight[1]);
  for (let position = 0; position <= early.last; position++) {
    if (region.least[position] === region.most[position]) continue;
    const mean = meanOf(cuts, ({ ahead }) => ahead[position]) || 0;
    const cut = Math.max(region.least[position], Math.min(region.most[position] - 1, Math.floor(mean)));
    let lowered = 0;
    let raised = 0;
    for (const { part, layout } of cuts) {
      const { ahead } = layout;
      for (let at = position; at >= 0 && ahead[at] > cut; at--) lowered += part * (ahead[at] - cut);
      for (let at = position; at <= early.last && ahead[at] <= cut; at++) raised += part * (cut + 1 - ahead[at]);
    }
    // The place of the early agent's last job scales that agent's whole cost.
    const ending = position === early.last ? ENDING_WEIGHT * spreadOf(cuts, ({ ahead }) => ahead[position]) : 0;
    const area = (Math.sqrt(lowered * raised) * weight[position + cut] ** 0.3) / count;
    yield { worth: costOfDelay * (area + ending), parts: () => splitPatterns(problem, region, position, cut) };
  }
}

function* jobSplits({ tariff, region, cuts, main }: Mixture): Generator<Split> {
  const { problem } = tariff;
  const { start, jobs } = region;
  for (let position = 0; position < problem.count; position++) {
    const options = start[position + 1] - start[position];
    if (options === 1) continue;
    const side = problem.sideOf(position);
    const spread = spreadOf(cuts, ({ job }) => tariff.charge(side, position, job[position], main.ahead[position]));
    const parts = (): Region[] => {
      const sizeOf = (job: number): number => problem.size[position * problem.count + job];
      const mean = meanOf(cuts, ({ job }) => sizeOf(job[position]));
      let kept = 1;
      while (kept < options - 1 && sizeOf(jobs[start[position] + kept]) < mean) kept++;
      return splitJobs(region, position, kept);
    };
    yield { worth: spread * (position === side.last ? LAST_JOB_WEIGHT : JOB_WEIGHT), parts };
  }
}

/** The bound charges the wait for the second agent's first job at the region's lowest rate, even where all paths agree. */
function* waitingSplits({ tariff, region, main: { ahead }, charges }: Mixture): Generator<Split> {
  const { problem } = tariff;
  const isEarlyFirst = ahead[0] === 0;
  const [leading, waiting] = isEarlyFirst ? problem.sides : problem.sides.toReversed();
  const { first, last } = waiting;
  const { waitingRate, headWeight } = tariff.of(leading);
  const head = charges.reduce((sum, charge, position) => (ahead[position] === 0 ? sum + charge : sum), 0);
  const undercharge = problem.waitingRate(waiting, last - first + ahead[last] - ahead[first]) - waitingRate;
  const weight = isEarlyFirst ? tariff.tailWeight : 1 - tariff.tailWeight;
  const worth = (head * weight * undercharge) / headWeight / (problem.kappa + 1);
  const [position, end] = ahead[first] < region.most[first] ? [first, region.most[first]] : [last, region.least[last]];
  // The paths may stem from before the region was narrowed.
  const cut = (ahead[position] + end - 1) >> 1;
  if (cut < region.least[position] || cut >= region.most[position]) return;
  yield { worth, parts: () => splitPatterns(problem, region, position, cut) };
}
