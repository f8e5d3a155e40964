// A proximal bundle method, which maximises a Lagrangian dual from its values and subgradients. Any multipliers give a
// valid bound, so this decides how good a bound is, and never whether it is true.

/** A cutting plane: the dual as one solution of the relaxation predicts it, for all multipliers. */
export interface Cut<Solution> {
  solution: Solution;
  subgradient: Float64Array;
  /** The linearisation error: how far the plane lies above the dual at the centre, the best multipliers so far. */
  error: number;
  /** Its weight in the convex combination of cuts that gave the last direction. */
  weight: number;
  /** How much the plane rises along that direction. */
  rise: number;
  /** The dot products of its subgradient with those of all cuts, by their `index`. */
  products: Float64Array;
  index: number;
}

/** The function to maximise. It keeps the centre and the trial point, and is seen in preconditioned coordinates. */
export interface DualOracle<Solution> {
  /** The value at the centre. Fills in the cut's solution and subgradient. */
  evaluateCentre(cut: Cut<Solution>): number;
  /** Sets the trial point to the centre plus `direction`, which it may shorten in place. Returns the fraction kept. */
  setTrial(direction: Float64Array): number;
  /** As `evaluateCentre`, at the trial point. −Infinity if the numbers fail there. */
  evaluateTrial(cut: Cut<Solution>): number;
  /** Makes the trial point the centre. */
  acceptTrial(): void;
  /** How far the bounded coordinate may fall from the centre. */
  distanceToLimit(): number;
  /** The gain that would count as large, from this value. It sets the first step and when to stop. */
  wantedGain(value: number): number;
  /** Whether the bound is high enough to prune the node. */
  isDone(): boolean;
}

const MAX_CUTS = 10;
/** Branching soon gains more than further rounds: with 40, proofs at 40 + 40 jobs took a third longer. */
const MAX_ROUNDS = 15;
const MIN_ROUNDS = 4;
/** The method stops when the next step predicts less than this fraction of the wanted gain. */
const MIN_PREDICTED_GAIN = 0.12;
/** A rough direction will do: the master problem is solved to this fraction of its optimum, or for so many rounds. */
const MASTER_ACCURACY = 0.9;
const MAX_MASTER_ROUNDS = 30;

export class Bundle<Solution> {
  steps = 0;
  /** The first `size` are in use. */
  private readonly cuts: Cut<Solution>[];
  private size = 0;
  private readonly direction: Float64Array;
  private readonly bounded: number;
  /** The master problem's multiplier on that coordinate's limit. Fields start at 0.5 so that V8 stores them as doubles. */
  private limitMultiplier = 0.5;

  /** One coordinate, `bounded`, has a lower limit. The others are free. */
  constructor(dimension: number, bounded: number, emptySolution: () => Solution) {
    this.bounded = bounded;
    this.direction = new Float64Array(dimension);
    this.cuts = Array.from({ length: MAX_CUTS }, (_, index) => ({
      solution: emptySolution(),
      subgradient: new Float64Array(dimension),
      error: 0.5,
      weight: 0.5,
      rise: 0.5,
      products: new Float64Array(MAX_CUTS),
      index,
    }));
  }

  /** Moves the oracle's centre until it is done or progress is slow, and returns the value there. */
  maximise(oracle: DualOracle<Solution>, maxRounds = MAX_ROUNDS): number {
    const { cuts, direction } = this;
    const [first] = cuts;
    this.size = 0;
    let best = oracle.evaluateCentre(first);
    first.error = 0;
    this.addCut(1);
    let stepSize = Math.min(1, (3 * oracle.wantedGain(best)) / first.products[first.index]);

    for (let round = 0; round < maxRounds && !oracle.isDone(); round++) {
      let predicted = this.solveMaster(stepSize, oracle.distanceToLimit());
      if (predicted < MIN_PREDICTED_GAIN * oracle.wantedGain(best)) {
        if (round >= MIN_ROUNDS) break;
        stepSize *= 4;
        predicted = this.solveMaster(stepSize, oracle.distanceToLimit());
      }
      if (!(predicted > 0)) break;
      const taken = oracle.setTrial(direction);
      const cut = this.freeCut();
      const value = oracle.evaluateTrial(cut);
      if (value === -Infinity) break;
      cut.error = 0;
      this.addCut(0);
      const gain = value - best;
      // The dual need not be concave in these coordinates, so a plane may lie below it. Its distance is its error.
      if (gain > 0) {
        // A serious step: the centre moves.
        for (let at = 0; at < this.size - 1; at++)
          cuts[at].error = Math.abs(cuts[at].error + taken * cuts[at].rise - gain);
        best = value;
        oracle.acceptTrial();
        if (gain > predicted / 2) stepSize *= 2;
      } else {
        // A null step: only the model improves.
        const rise = dot(cut.subgradient, direction);
        cut.error = Math.abs(gain - rise);
        if (cut.error > predicted || gain < rise) stepSize *= 0.7;
      }
    }
    // So that `activeCuts` takes the last cut into account.
    if (!oracle.isDone()) this.solveMaster(stepSize, oracle.distanceToLimit());
    return best;
  }

  /** Their solutions, by weight, are a fractional solution that nearly meets the relaxed constraints. Never empty. */
  activeCuts(): Cut<Solution>[] {
    const active = this.cuts.slice(0, this.size).filter(({ weight }) => weight > 0);
    return active.length > 0 ? active : [this.cuts[0]];
  }

  /** A cut to fill in and add. If all are in use, an inactive one gives way, or else the two lightest are aggregated. */
  private freeCut(): Cut<Solution> {
    if (this.size < MAX_CUTS) return this.cuts[this.size];
    const lightest = this.removeLightest();
    if (lightest.weight > 0) {
      const other = this.removeLightest();
      const { subgradient } = other;
      const share = lightest.weight / (lightest.weight + other.weight);
      for (let at = 0; at < subgradient.length; at++)
        subgradient[at] += share * (lightest.subgradient[at] - subgradient[at]);
      other.error += share * (lightest.error - other.error);
      this.addCut(other.weight + lightest.weight);
    }
    return lightest;
  }

  /** Takes the first unused cut into use. */
  private addCut(weight: number): void {
    const cut = this.cuts[this.size++];
    cut.weight = weight;
    for (let at = 0; at < this.size; at++) {
      const other = this.cuts[at];
      cut.products[other.index] = other.products[cut.index] = dot(cut.subgradient, other.subgradient);
    }
    this.steps += (this.size * this.direction.length) >> 1;
  }

  /**
   * The master problem: finds the direction that gains most by all cuts, less its squared length over 2·`stepSize`, and
   * returns that gain. It is solved in its dual form, as a convex combination of the cuts.
   */
  private solveMaster(stepSize: number, distanceToLimit: number): number {
    const { cuts, size, direction } = this;
    for (let at = 0; at < size; at++) {
      const cut = cuts[at];
      let rise = 0;
      for (let other = 0; other < size; other++) rise += cuts[other].weight * cut.products[cuts[other].index];
      cut.rise = stepSize * rise;
    }
    this.limitMultiplier = 0;
    this.keepLimit(stepSize, distanceToLimit);
    for (let round = 0; round < MAX_MASTER_ROUNDS && this.shiftWeight(stepSize); round++)
      this.keepLimit(stepSize, distanceToLimit);
    direction.fill(0);
    direction[this.bounded] = stepSize * this.limitMultiplier;
    let gain = 0;
    for (let at = 0; at < size; at++) {
      const { subgradient, weight, error, rise } = cuts[at];
      if (weight === 0) continue;
      gain += weight * (error + rise);
      for (let axis = 0; axis < subgradient.length; axis++) direction[axis] += stepSize * weight * subgradient[axis];
      this.steps += subgradient.length >> 1;
    }
    return gain;
  }

  private keepLimit(stepSize: number, distanceToLimit: number): void {
    const { cuts, size, bounded } = this;
    let total = 0;
    for (let at = 0; at < size; at++) total += cuts[at].weight * cuts[at].subgradient[bounded];
    const multiplier = Math.max(0, -distanceToLimit / stepSize - total);
    if (multiplier !== this.limitMultiplier)
      for (let at = 0; at < size; at++)
        cuts[at].rise += stepSize * (multiplier - this.limitMultiplier) * cuts[at].subgradient[bounded];
    this.limitMultiplier = multiplier;
    this.steps += 4 * size;
  }

  /** Moves weight to the lowest cut, from the cut where that helps most. False once the combination is good enough. */
  private shiftWeight(stepSize: number): boolean {
    const { cuts, size } = this;
    let to = cuts[0];
    let mean = 0;
    for (let at = 0; at < size; at++) {
      const cut = cuts[at];
      mean += cut.weight * (cut.error + cut.rise);
      if (cut.error + cut.rise < to.error + to.rise) to = cut;
    }
    const lowest = to.error + to.rise;
    if (lowest >= MASTER_ACCURACY * mean) return false;
    let from = to;
    let amount = 0;
    let best = 0;
    for (let at = 0; at < size; at++) {
      const cut = cuts[at];
      const above = cut.error + cut.rise - lowest;
      if (cut.weight === 0 || above <= 0) continue;
      const curvature = stepSize * (cut.products[cut.index] + to.products[to.index] - 2 * to.products[cut.index]);
      const moved = above >= curvature * cut.weight ? cut.weight : above / curvature;
      const gain = moved * (above - (curvature * moved) / 2);
      if (gain <= best) continue;
      from = cut;
      amount = moved;
      best = gain;
    }
    if (from === to) return false;
    from.weight -= amount;
    to.weight += amount;
    for (let at = 0; at < size; at++) {
      const cut = cuts[at];
      cut.rise += stepSize * amount * (to.products[cut.index] - from.products[cut.index]);
    }
    return true;
  }

  private removeLightest(): Cut<Solution> {
    const { cuts } = this;
    let lightest = 0;
    for (let at = 1; at < this.size; at++) {
      const { weight, error } = cuts[at];
      if (weight < cuts[lightest].weight || (weight === cuts[lightest].weight && error > cuts[lightest].error))
        lightest = at;
    }
    const cut = cuts[lightest];
    cuts[lightest] = cuts[--this.size];
    return (cuts[this.size] = cut);
  }
}

function dot(one: Float64Array, other: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < one.length; at++) sum += one[at] * other[at];
  return sum;
}
