import { Bundle, type Cut, type DualOracle } from "../search/bundle.js";
import { clampLogMultiplier } from "../search/find-multiplier.js";
import { type Domain, emptyOrdering, type Ordering } from "./domain.js";
import type { Incumbent } from "./incumbent.js";
import { MAX_MULTIPLIER, SHARED_MULTIPLIERS } from "./lagrangian.js";
import type { LocalSearch } from "./local-search.js";
import type { Relaxation } from "./relaxation.js";
import { Preconditioner, writeSubgradient } from "./subgradient.js";

/** Multipliers of 0 already give a dual value of −1, so below this a higher value is no sign of better ones. */
export const POOR_DUAL_VALUE = -0.5;

/** The Lagrangian dual: finds the multipliers at which the relaxation gives a node its highest bound. */
export class Dual implements DualOracle<Ordering> {
  readonly bundle: Bundle<Ordering>;
  private readonly relaxation: Relaxation;
  private readonly localSearch: LocalSearch;
  private readonly incumbent: Incumbent;
  private readonly preconditioner: Preconditioner;
  /** The index of ν among the multipliers, which is the number of jobs. */
  private readonly nu: number;
  private readonly path: Ordering;
  private readonly trial: Float64Array;
  /** The rest belong to the present call of `maximise`. */
  private domain!: Domain;
  private centre!: Float64Array;
  private isNuFixed = false;
  private minNu = 0.5;

  constructor(relaxation: Relaxation, localSearch: LocalSearch, incumbent: Incumbent) {
    const { count } = relaxation.problem;
    this.relaxation = relaxation;
    this.localSearch = localSearch;
    this.incumbent = incumbent;
    this.preconditioner = new Preconditioner(relaxation);
    this.bundle = new Bundle(this.preconditioner.dimension, count, () => emptyOrdering(count));
    this.nu = count;
    this.path = emptyOrdering(count);
    this.trial = new Float64Array(count + SHARED_MULTIPLIERS);
  }

  valueAt(domain: Domain, multipliers: Float64Array, path = this.path): number {
    return this.relaxation.evaluate(domain, multipliers, this.incumbent.cutoff, path);
  }

  /** `multipliers` come as those of the local search, and leave as the best that were tried. Returns their value. */
  warmStart(domain: Domain, multipliers: Float64Array, inherited: Float64Array, inheritedValue: number): number {
    const { nu } = this;
    let value = this.valueAt(domain, multipliers);
    if (this.isDone()) return value;
    const isInherited = inheritedValue >= value && inheritedValue > POOR_DUAL_VALUE;
    if (isInherited) {
      multipliers.set(inherited);
      value = inheritedValue;
    }

    const [lowest, highest] = this.limitsOfNu(domain, value);
    const before = multipliers[nu];
    const after = Math.max(lowest, Math.min(highest, before));
    if (value < 0 && after !== before) {
      const tailWeight = (at: number): number => (this.relaxation.problem.isAEarly ? at : 1) / (1 + at);
      multipliers[nu] = after;
      if (!isInherited && Math.abs(Math.log(tailWeight(after) / tailWeight(before))) > 0.1)
        this.localSearch.refit(domain, multipliers, after);
      value = this.valueAt(domain, multipliers);
    }
    if (value > POOR_DUAL_VALUE) return value;
    const own = multipliers.slice();
    for (const shrinkage of [1, 0.5, 0.2, 0]) {
      const tried = own.map((multiplier, at) => (at < nu ? shrinkage * multiplier : multiplier));
      const found = this.rescaleBudgets(domain, tried);
      if (found <= value) continue;
      multipliers.set(tried);
      value = found;
    }
    return value;
  }

  /** Improves `multipliers` in place, until the node is pruned or looks unlikely to be. Returns their value. */
  maximise(domain: Domain, multipliers: Float64Array, isNuFixed = false): number {
    this.domain = domain;
    this.centre = multipliers;
    this.isNuFixed = isNuFixed;
    return this.bundle.maximise(this);
  }

  evaluateCentre(cut: Cut<Ordering>): number {
    const { domain, centre, nu, preconditioner } = this;
    const value = this.valueAt(domain, centre, cut.solution);
    this.minNu = Math.min(centre[nu], this.limitsOfNu(domain, value)[0]);
    preconditioner.fit(this.localSearch.ordering, this.incumbent.cutoff);
    if (this.isNuFixed) preconditioner.unit[nu] = 0;
    this.fillSubgradient(cut, value);
    return value;
  }

  /** Changes neither α by more than a factor of e². */
  setTrial(direction: Float64Array): number {
    const { preconditioner, trial, nu } = this;
    const change = (at: number): number => Math.abs(direction[at] * preconditioner.unit[at]);
    const taken = 2 / Math.max(2, change(nu + 1), change(nu + 2));
    if (taken < 1) for (let at = 0; at < direction.length; at++) direction[at] *= taken;
    preconditioner.move(this.centre, direction, trial);
    trial[nu] = Math.max(this.minNu, Math.min(MAX_MULTIPLIER, trial[nu]));
    for (let at = nu + 1; at < trial.length; at++) trial[at] = clampLogMultiplier(trial[at]);
    return taken;
  }

  evaluateTrial(cut: Cut<Ordering>): number {
    const value = this.valueAt(this.domain, this.trial, cut.solution);
    if (value === -Infinity) return value;
    this.fillSubgradient(cut, value);
    this.bundle.steps += 300 + 6 * this.relaxation.problem.count;
    return value;
  }

  acceptTrial(): void {
    this.centre.set(this.trial);
  }

  distanceToLimit(): number {
    return this.isNuFixed ? 0 : (this.centre[this.nu] - this.minNu) / this.preconditioner.unit[this.nu];
  }

  /** The way up to 0, or at first the way come from −1, which may have to grow a thousandfold. */
  wantedGain(value: number): number {
    return Math.min(-value, Math.abs(1 + value));
  }

  isDone(): boolean {
    return this.relaxation.lowerBound >= this.incumbent.cutoff;
  }

  private fillSubgradient({ solution, subgradient }: Cut<Ordering>, value: number): void {
    writeSubgradient(this.relaxation, solution, this.incumbent.cutoff, value, subgradient);
    this.preconditioner.apply(subgradient);
  }

  /** Towards 0 and infinity the dual is too flat in ν to find a way back. These limits give up 1% of the gap. */
  private limitsOfNu({ least, most }: Domain, value: number): [number, number] {
    const { problem, lowerBound } = this.relaxation;
    const { cutoff } = this.incumbent;
    const balanced = [least, most].map((ahead) => problem.balancedMultiplier(ahead, cutoff));
    const gap = Math.min(1, -value);
    const lowest = 0.01 * Math.min(...balanced) * Math.min(gap, 1 - lowerBound / cutoff);
    const clamp = (multiplier: number): number => Math.max(1 / MAX_MULTIPLIER, Math.min(MAX_MULTIPLIER, multiplier));
    return [clamp(lowest), clamp((100 * Math.max(...balanced)) / gap)];
  }

  /** Multipliers that suit one ordering are too high where paths can be far cheaper. This scales both α alike. */
  private rescaleBudgets(domain: Domain, multipliers: Float64Array): number {
    const { relaxation, path, nu } = this;
    const { kappa, early } = relaxation.problem;
    const { early: one, late: other } = relaxation.lagrangian;
    const value = this.valueAt(domain, multipliers);
    const budgets = one.budgetMultiplier * one.maxSpare + other.budgetMultiplier * other.maxSpare;
    // The jobs' costs grow as α^(κ/m), and the budgets' constant as α.
    const costs = (1 + value) * relaxation.scaleAt(path.ahead[early.last], this.incumbent.cutoff) + budgets;
    if (!(costs > 0 && budgets > 0)) return Math.min(value, -1);
    const shift = (kappa + 1) * Math.log((costs * kappa) / (budgets * (kappa + 1)));
    for (const at of [nu + 1, nu + 2]) multipliers[at] = clampLogMultiplier(multipliers[at] + shift);
    return this.valueAt(domain, multipliers);
  }
}
