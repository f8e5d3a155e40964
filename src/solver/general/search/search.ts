// Branch and bound over running orders, with column generation in each node. docs/solver.md explains it.
import { NodeQueue } from "../../search/branch-and-bound.js";
import type { GeneralProblem } from "../problem.js";
import { type OrderAllocation, isSameOrder, limitsAt, type Multipliers, RunningOrder } from "../running-order.js";
import { Sharing } from "../sharing.js";
import { Beam } from "./beam.js";
import { Branching } from "./branching.js";
import { JobCharges } from "./job-charges.js";
import { JobAscent, Resequencing } from "./job-multipliers.js";
import { Master } from "./master.js";
import { contains, hasFixedPattern, type OrderRegion, withPatternOf, withSequencesOf, stateCount } from "./region.js";
import { PathRelaxation } from "./relaxation.js";

/** A node is pruned once its bound is within this fraction of the incumbent's cost. */
const PRUNING_GAP = 1e-7;
const MAX_PRICING_ROUNDS = 40;
/** A node's beam starts at the first width, and grows by the factor each time that the node is explored again. */
const BEAM = { narrow: 8, remerging: 32, first: 64, factor: 4, widest: 65_536 };
/** The steps that one table may take at the first width: for each state, and in all. */
const TABLE_STEPS = { perState: 2000, most: 1e7 };
/** Of the bundle method, at the first width. */
const ASCENT_ROUNDS = 30;

interface SearchNode {
  region: OrderRegion;
  bound: number;
  beamWidth: number;
  /** The rest is what the parent found, as a start. Its orders need not lie in the region. */
  orders: Int32Array[];
  multipliers: Multipliers;
  jobMultipliers?: Float64Array;
}

const bytesOf = ({ orders }: SearchNode): number => 1000 + orders[0].length * (16 + 4 * orders.length);

/** How a round of pricing ended: with an order that changes the master problem, or with a bound that is or is not tight. */
type Pricing = "newOrder" | "tight" | "loose";

export class OrderSearch {
  incumbent: OrderAllocation;
  private readonly problem: GeneralProblem;
  private readonly queue = new NodeQueue(bytesOf);
  private readonly charges: JobCharges;
  private readonly relaxation: PathRelaxation;
  private readonly resequencing: Resequencing;
  private readonly ascent: JobAscent;
  private readonly beam: Beam;
  private readonly branching: Branching;
  /** The least bound among the nodes that only rounding kept from being pruned. */
  private unsettled = Infinity;
  private ownSteps = 0;
  private stepLimit = 0;

  /** `incumbent` is any schedule within B's bound, and `bound` any lower bound on A's cost. */
  constructor(incumbent: OrderAllocation, regions: OrderRegion[], bound: number) {
    const { order, cost } = incumbent;
    this.problem = order.problem;
    this.incumbent = incumbent;
    this.charges = new JobCharges(this.problem);
    this.relaxation = new PathRelaxation(this.charges);
    this.resequencing = new Resequencing(this.charges);
    this.ascent = new JobAscent(this.relaxation);
    this.branching = new Branching(this.problem);
    this.beam = new Beam(this.relaxation, this.branching.twinBefore);
    for (const region of regions) {
      const start = new RunningOrder(this.problem, withPatternOf(region, order.jobs));
      const sharing = new Sharing(start);
      sharing.at(this.problem.agents[1].count > 0 ? cost[0] / this.problem.bound : 0);
      this.queue.add({ region, bound, beamWidth: BEAM.first, orders: [start.jobs], multipliers: sharing.multipliers });
    }
  }

  /** Each part counts the turns of its inner loops, weighted so that a step takes about the same time. */
  get steps(): number {
    const { charges, relaxation, resequencing, ascent, beam } = this;
    const parts = [charges, relaxation, relaxation.grid, resequencing.assignment, ascent.bundle, beam];
    return parts.reduce((sum, { steps }) => sum + steps, this.ownSteps);
  }

  get lowerBound(): number {
    return Math.min(this.cutoff, this.unsettled, this.queue.lowestBound);
  }

  private get cutoff(): number {
    return this.incumbent.cost[0] * (1 - PRUNING_GAP);
  }

  private readonly mustStop = (): boolean => this.steps >= this.stepLimit;

  /** Goes on until the optimum is proved or `stepLimit` is passed. It always begins one node, so as to have a fair schedule. */
  run(stepLimit: number): void {
    this.stepLimit = stepLimit;
    do {
      const node = this.queue.take();
      if (node && node.bound < this.cutoff) for (const next of this.explore(node)) this.queue.add(next);
    } while (this.queue.lowestBound < this.cutoff && !this.mustStop());
  }

  /** What is left of a node once its bound has been raised: nothing, itself with a wider beam, or its two halves. */
  private explore(parent: SearchNode): SearchNode[] {
    const { problem, charges, resequencing, branching } = this;
    const node = { ...parent };
    const { region } = node;
    this.ownSteps += 3000 + 300 * charges.count + 2 * charges.count ** 2;
    charges.enter(region);
    charges.setMultipliers(node.multipliers);
    const first = resequencing.solve(new RunningOrder(problem, withPatternOf(region, node.orders[0])));
    if (!first) return [];
    const known = node.orders.filter(
      (jobs) => contains(region, jobs) && !isSameOrder(jobs, branching.sortTwins(first)),
    );
    const master = new Master(
      [branching.sortTwins(first), ...known].map((jobs) => new RunningOrder(problem, jobs)),
      node.multipliers,
    );
    this.evaluate(master.best, master);

    let pricing: Pricing = "newOrder";
    for (let round = 0; pricing === "newOrder" && node.bound < this.cutoff && round < MAX_PRICING_ROUNDS; round++) {
      master.maximise(this.cutoff);
      charges.setMultipliers((node.multipliers = master.multipliers));
      if (this.offer(resequencing.solve(master.best), master) && round < MAX_PRICING_ROUNDS - 1) continue;
      if (this.offer(this.remerge(region, master), master) && round < MAX_PRICING_ROUNDS - 1) continue;
      pricing = this.price(node, master);
      if (this.mustStop()) break;
    }
    if (node.bound < this.cutoff) for (const { order } of master.mixture) this.evaluate(order, master);
    this.ownSteps += master.steps;
    if (node.bound >= this.cutoff) return [];
    node.orders = master.usefulOrders();
    if (this.mustStop()) return [node];

    // The gap has two parts. Better pricing can close the one up to the master's value, and only branching the rest.
    const isPricingAtFault = pricing !== "tight" && master.value - node.bound > this.cutoff - master.value;
    const isWorthWidening =
      hasFixedPattern(region, charges.count) ||
      node.bound - this.ascent.bound > 0.25 * (master.value - this.ascent.bound);
    if (isPricingAtFault && isWorthWidening && node.beamWidth * BEAM.factor <= BEAM.widest)
      return [{ ...node, beamWidth: node.beamWidth * BEAM.factor }];
    const isRounding = this.cutoff - node.bound < 8 * this.relaxation.rounding * limitsAt(problem, node.multipliers);
    const paths = isPricingAtFault && pricing === "loose" ? this.ascent.mixture : master.mixture;
    const halves = isRounding ? undefined : branching.split(region, paths, resequencing.stake);
    if (!halves) this.unsettled = Math.min(this.unsettled, node.bound);
    const beamWidth = isPricingAtFault ? node.beamWidth : Math.max(BEAM.first, node.beamWidth / BEAM.factor);
    return (halves ?? []).map((half) => ({ ...node, region: half, beamWidth }));
  }

  /** Seeks an order that beats the master's at its multipliers, and raises the node's bound. Cheap means come first. */
  private price(node: SearchNode, master: Master): Pricing {
    const { relaxation, resequencing, ascent, beam, mustStop } = this;
    const { best } = master;
    const target = Math.min(this.cutoff, master.value - master.tolerance(this.cutoff));
    const isTight = (bound: number): boolean => (node.bound = Math.max(node.bound, bound)) >= target;
    const tableSteps = this.tableSteps(node.region) * (node.beamWidth / BEAM.first) ** 0.25;
    if (!relaxation.prepare(node.region, tableSteps)) return "tight";
    const fresh = resequencing.assignment.dual.slice();
    const inherited = node.jobMultipliers ? relaxation.solve(node.jobMultipliers) : -Infinity;
    if (isTight(inherited)) return "tight";
    const ofFresh = relaxation.solve(fresh);
    if (isTight(ofFresh)) return "tight";
    if (node.jobMultipliers && inherited > ofFresh) relaxation.solve(node.jobMultipliers);
    else node.jobMultipliers = fresh;
    const quick = beam.search(BEAM.narrow, master.value, () => false);
    const wasTight = isTight(quick.bound);
    if (this.offer(quick.jobs, master)) return "newOrder";
    if (wasTight || mustStop()) return "tight";

    const rounds = ASCENT_ROUNDS * Math.sqrt(node.beamWidth / BEAM.first);
    node.jobMultipliers = ascent.climb(node.jobMultipliers, best, resequencing.stake, target, rounds, mustStop);
    if (isTight(ascent.bound) || mustStop()) return "tight";
    // One table is cheap beside a wide beam, so it gets more points.
    relaxation.prepare(node.region, Math.max(4 * tableSteps, 300 * node.beamWidth * this.charges.count));
    if (isTight(relaxation.solve(node.jobMultipliers))) return "tight";
    const wide = beam.search(node.beamWidth, Math.min(this.cutoff, master.value), mustStop);
    const isExact = isTight(wide.bound) || wide.isExact;
    return this.offer(wide.jobs, master) ? "newOrder" : isExact ? "tight" : "loose";
  }

  /** The best order's sequences in the pattern that suits them best. With one job to a position, the table is cheap and close. */
  private remerge(region: OrderRegion, { best, value }: Master): Int32Array | undefined {
    const { charges, relaxation } = this;
    if (hasFixedPattern(region, charges.count)) return undefined;
    const pinned = withSequencesOf(region, best.jobs);
    charges.enter(pinned);
    const isLaid = relaxation.prepare(pinned, 0.3 * this.tableSteps(region));
    if (isLaid) relaxation.solve(new Float64Array(charges.count));
    const jobs = isLaid ? this.beam.search(BEAM.remerging, value, () => false).jobs : undefined;
    charges.enter(region);
    return jobs;
  }

  private tableSteps(region: OrderRegion): number {
    return Math.min(TABLE_STEPS.most, TABLE_STEPS.perState * stateCount(region, this.charges.count));
  }

  /** Adds an order to the master problem. True if that changes it enough to solve it again. */
  private offer(jobs: Int32Array | undefined, master: Master): boolean {
    if (!jobs || master.has(this.branching.sortTwins(jobs))) return false;
    const order = new RunningOrder(this.problem, jobs);
    const { multipliers, value: before } = master;
    const value = master.add(order);
    if (value < this.cutoff) this.evaluate(order, master);
    return value < before - master.tolerance(this.cutoff) || multipliers !== master.multipliers;
  }

  /** Finds an order's true cost. If it is the node's best, its own multipliers are often the master's optimum. */
  private evaluate(order: RunningOrder, master: Master): void {
    const sharing = new Sharing(order);
    const allocation = sharing.best(master.multipliers.bound, 1.05 * this.incumbent.cost[0]);
    this.ownSteps += 500 + 6 * sharing.passes * order.jobs.length;
    if (!allocation) return;
    if (allocation.cost[0] < this.incumbent.cost[0]) this.incumbent = allocation;
    master.noteSchedule(allocation.cost[0], sharing.multipliers);
  }
}
