// Decides which parts of an instance have a closed form and which are searched, and divides the effort among them.
import { AGENT_NAMES, type AgentName } from "../../model/choices.js";
import { generalSearchLimitMs } from "../../model/effort.js";
import { type GeneralInstance, MAX_INTERLEAVED_JOBS } from "../../model/instance.js";
import { isInRange } from "../blocks/range.js";
import { STEPS_PER_MS } from "../search/branch-and-bound.js";
import { closedFormAlone, closedFormBlocks, ROUNDING } from "./closed-forms.js";
import { jobSetOf, outOfRange, paysNothing, Unsolvable } from "./job-set.js";
import { definitionOf } from "./objectives.js";
import { alone, type GeneralProblem, isUniform, type JobSet, remainingJobs } from "./problem.js";
import { type OrderAllocation, joinBlocks, RunningOrder } from "./running-order.js";
import { regionOf } from "./search/region.js";
import { OrderSearch } from "./search/search.js";
import { Sharing } from "./sharing.js";

/** A schedule, and how much is proved of it. */
export interface Finding {
  allocation: OrderAllocation;
  /** Absent if a closed form gave the schedule, which is then optimal. */
  lowerBound?: number;
}

/** The parts of the effort that the side problems may take. The main search gets what they leave. */
const EFFORT_FOR = { aloneB: 0.2, aloneA: 0.05, endingOfB: 0.03, blocksBeforeInterleaving: 0.2 };

export class GeneralPlanner {
  private readonly instance: GeneralInstance;
  private readonly problem: GeneralProblem;
  private readonly stepLimit: number;
  private stepsLeft: number;
  private aloneB?: Finding;

  constructor(instance: GeneralInstance) {
    const { kappa, clock, bound, agents, effort, interleave } = instance;
    const A = jobSetOf(instance, "A");
    this.instance = instance;
    this.problem = alone(A, kappa);
    if (agents.B) {
      this.problem.agents[1] = jobSetOf(instance, "B");
      this.problem.isMachineClock = clock === "machine";
      this.problem.bound = paysNothing(agents.B) ? Infinity : bound!;
    }
    const jobs = A.count + this.problem.agents[1].count;
    this.stepsLeft = this.stepLimit = STEPS_PER_MS * generalSearchLimitMs(jobs, interleave && jobs > A.count, effort);
    // Before any work is done, so that an agent which is too large is refused at once.
    for (const [at, own] of this.problem.agents.entries()) {
      if (!closedFormAlone(own, kappa)) requireSearchable(AGENT_NAMES[at], own);
    }
  }

  /** Whether some schedule of two blocks is as good as any. docs/model.md has the proof. */
  get areBlocksOptimal(): boolean {
    const { A, B } = this.instance.agents;
    const { isMachineClock, agents } = this.problem;
    const agesOnOneClock = isMachineClock && agents.some(({ rate }) => rate.some((value) => value > 0));
    return !B || (!agesOnOneClock && definitionOf(A).suitsBlocks && definitionOf(B).suitsBlocks);
  }

  /** B's least cost, which it has when it runs first. */
  leastCostOfB(): Finding {
    return (this.aloneB ??= this.solverAlone("B", this.problem.agents[1])(EFFORT_FOR.aloneB));
  }

  /** For a bound that B's least cost meets. `blocks` is the best that was found without interleaving. */
  plan(): { best: Finding; blocks: Finding } {
    const { problem } = this;
    const [A, B] = problem.agents;
    const solveA = this.solverAlone("A", A);
    let aloneA = solveA(B.count === 0 ? 1 : EFFORT_FOR.aloneA);
    if (B.count === 0) return { best: aloneA, blocks: aloneA };

    // If B's bound allows A its least cost, nothing else can be better. This also spares the search a bound such as 1e308.
    const firstA = this.withBestEnding(this.inBlocks("AB", aloneA.allocation));
    if (firstA.cost[1] <= problem.bound) {
      const before = aloneA.allocation;
      aloneA = solveA(1 - EFFORT_FOR.endingOfB);
      const allocation =
        aloneA.allocation === before ? firstA : this.withBestEnding(this.inBlocks("AB", aloneA.allocation));
      const best = { allocation, lowerBound: aloneA.lowerBound };
      if (allocation.cost[1] <= problem.bound) return { best, blocks: best };
    }

    const candidates = closedFormBlocks(problem);
    const shared = (candidates ?? [firstA.order.jobs]).map((jobs) =>
      new Sharing(new RunningOrder(problem, jobs)).best(),
    );
    const start = [...shared, firstA, this.inBlocks("BA", aloneA.allocation)]
      .filter(
        (allocation): allocation is OrderAllocation => allocation !== undefined && allocation.cost[1] <= problem.bound,
      )
      .reduce((best, other) => (other.cost[0] < best.cost[0] ? other : best));
    requireInRange("A", start);
    const { best, blocks } = this.searchBoth(start, aloneA, candidates !== undefined);
    return { best: { ...best, allocation: this.withBestEnding(best.allocation) }, blocks };
  }

  /** Searches the schedules of two blocks, unless `start` is the best of them, and then all schedules if that is asked for. */
  private searchBoth(
    start: OrderAllocation,
    aloneA: Finding,
    isBestOfBlocks: boolean,
  ): { best: Finding; blocks: Finding } {
    const { problem, instance } = this;
    const countB = problem.agents[1].count;
    let blocks: Finding = { allocation: start };
    if (paysNothing(instance.agents.A)) return { best: blocks, blocks };
    const leastCost = aloneA.lowerBound ?? aloneA.allocation.cost[0] * (1 - ROUNDING);
    /** Each range says how many of B's jobs may run before any of A's. */
    const search = (ranges: [number, number][], part: number): Finding => {
      for (const [at, own] of problem.agents.entries()) requireSearchable(AGENT_NAMES[at], own);
      const regions = ranges.map(([least, most]) => regionOf(problem, least, most));
      return this.run(new OrderSearch(blocks.allocation, regions, leastCost), part);
    };
    const interleaves = instance.interleave === true && !this.areBlocksOptimal;
    const rest = 1 - EFFORT_FOR.endingOfB;
    if (!isBestOfBlocks)
      blocks = search(
        [
          [countB, countB],
          [0, 0],
        ],
        interleaves ? EFFORT_FOR.blocksBeforeInterleaving : rest,
      );
    return { best: interleaves ? search([[0, countB]], rest) : blocks, blocks };
  }

  /** A function that spends a part of the effort on one agent's least cost. Called again, it goes on where it stopped. */
  private solverAlone(name: AgentName, jobs: JobSet, startAge = 0): (part: number) => Finding {
    const problem = alone(jobs, this.problem.kappa, startAge);
    const sequence = closedFormAlone(jobs, problem.kappa)?.(startAge);
    const order = new RunningOrder(problem, sequence ?? Int32Array.from(jobs.rate.keys()));
    const allocation = requireInRange(name, new Sharing(order).best());
    if (sequence) return () => ({ allocation });
    const search = new OrderSearch(allocation, [regionOf(problem, 0, 0)], 0);
    return (part) => this.run(search, part);
  }

  /** A main search, whose part is near 1, gives up the steps that were taken before it. */
  private run(search: OrderSearch, part: number): Finding {
    const before = search.steps;
    search.run(before + (part < 0.5 ? part * this.stepLimit : this.stepsLeft - (1 - part) * this.stepLimit));
    this.stepsLeft -= search.steps - before;
    return { allocation: search.incumbent, lowerBound: search.lowerBound };
  }

  /** Each agent's block as it is alone. With B first, this meets every bound that can be met, to the last digit. */
  private inBlocks(order: "AB" | "BA", ofA: OrderAllocation): OrderAllocation {
    const ofB = this.leastCostOfB().allocation;
    const countA = ofA.resources.length;
    const jobsOfB = ofB.order.jobs.map((row) => countA + row);
    const resources = new Float64Array(countA + jobsOfB.length);
    resources.set(ofA.resources, order === "AB" ? 0 : jobsOfB.length);
    resources.set(ofB.resources, order === "AB" ? countA : 0);
    const jobs = order === "AB" ? joinBlocks(ofA.order.jobs, jobsOfB) : joinBlocks(jobsOfB, ofA.order.jobs);
    return new RunningOrder(this.problem, jobs).allocate(resources);
  }

  /** B's jobs behind A's last one cost A nothing, so B runs them as suits it best. */
  private withBestEnding(allocation: OrderAllocation): OrderAllocation {
    const { order, resources } = allocation;
    const { agents, isMachineClock } = this.problem;
    const [A, B] = agents;
    const from = order.agent.lastIndexOf(0) + 1;
    const rows = order.row.subarray(from);
    const startAge = order.replay(resources).ages[from];
    if (rows.length === 0 || !(startAge < Infinity)) return allocation;
    const jobs = order.jobs.slice();
    const changed = resources.slice();
    // To a whole block, the age at its start matters only if the jobs' rates differ.
    if (rows.length === B.count && (!isMachineClock || isUniform(B.rate))) {
      const ending = this.leastCostOfB().allocation;
      jobs.set(
        ending.order.jobs.map((row) => A.count + row),
        from,
      );
      changed.set(ending.resources, from);
    } else {
      const used = resources.subarray(0, from).reduce((sum, resource, place) => sum + order.agent[place] * resource, 0);
      const ending = this.solverAlone("B", remainingJobs(B, rows, used), startAge)(EFFORT_FOR.endingOfB).allocation;
      jobs.set(
        ending.order.jobs.map((at) => A.count + rows[at]),
        from,
      );
      changed.set(ending.resources, from);
    }
    const other = new RunningOrder(this.problem, jobs).allocate(changed);
    return other.cost[1] < allocation.cost[1] ? other : allocation;
  }
}

function requireSearchable(name: AgentName, { count }: JobSet): void {
  if (count <= MAX_INTERLEAVED_JOBS) return;
  const message = `has ${count} jobs, but this instance needs a search, which takes up to ${MAX_INTERLEAVED_JOBS} for each agent`;
  throw new Unsolvable("limit_exceeded", `agents.${name}.workload`, message);
}

function requireInRange(name: AgentName, allocation: OrderAllocation | undefined): OrderAllocation {
  if (allocation && allocation.cost[0] < Infinity && allocation.resources.every(isInRange)) return allocation;
  throw outOfRange(name);
}
