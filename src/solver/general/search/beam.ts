// A beam search over true running orders, built from the last place backwards and guided by the relaxation's table. If
// the beam never overflows, it is an exact dynamic programme over sets of jobs.
import type { PathRelaxation } from "./relaxation.js";

export interface BeamOutcome {
  /** The best order found below the threshold. */
  jobs?: Int32Array;
  /** On A's cost in the region. */
  bound: number;
  /** Whether the beam had room for every suffix that could beat that order and the threshold. */
  isExact: boolean;
}

// A suffix is the later places of a running order. A wide beam makes millions, so they are rows of one array, with
// these columns: the sum of its charges, that plus the relaxation's bound on the earlier places, its age weight on each
// clock, how many of A's jobs are left, its first job, the row of the suffix behind that, a hash of its set of jobs, the
// row before it in the same slot of the hash table, and from there on its set of jobs as bits.
const [CHARGES, ESTIMATE, AGE_WEIGHT, LEFT_OF_A, JOB, REST, HASH, SAME_SLOT, BITS] = [0, 1, 2, 4, 5, 6, 7, 8, 9];
const BITS_PER_WORD = 30;

/** Two orders of the same jobs often have one age weight but for this rounding, which the relaxation's margin covers. */
const SAME_AGE_WEIGHT = 1 + 4 * Number.EPSILON;

export class Beam {
  steps = 0;
  private readonly relaxation: PathRelaxation;
  private readonly twinAfter: Int32Array;
  private readonly keys: Int32Array;
  private readonly columns: number;
  /** The suffixes of one length, and those one place longer. */
  private rows = new Float64Array(0);
  private longer = new Float64Array(0);
  private size = 0;
  private slots = new Int32Array(0);
  /** Longer suffixes whose estimate reaches this are left out. It falls once the beam is full. */
  private limit = Infinity;

  constructor(relaxation: PathRelaxation, twinBefore: Int32Array) {
    const { count } = relaxation.charges;
    this.relaxation = relaxation;
    this.twinAfter = twinBefore.map((_, job) => twinBefore.indexOf(job));
    // Any keys give the right answer, since sets are compared in full. These spread well.
    this.keys = twinBefore.map((_, job) => Math.imul(Math.imul(job + 1, 0x9e3779b1) >>> 7, 0x85ebca6b + 2 * job) >>> 2);
    this.columns = BITS + Math.ceil(count / BITS_PER_WORD);
  }

  /** Looks for an order whose Lagrangian is below `threshold`, until `mustStop`. The relaxation must have been solved. */
  search(width: number, threshold: number, mustStop = (): boolean => false): BeamOutcome {
    const { relaxation, columns } = this;
    const { count, problem } = relaxation.charges;
    const ceiling = relaxation.chargesFor(threshold);
    const capacity = 2 * width + count;
    if (this.rows.length < capacity * columns)
      [this.rows, this.longer] = [0, 1].map(() => new Float64Array(capacity * columns));
    this.rows.fill(0, 0, columns)[LEFT_OF_A] = problem.agents[0].count;
    /** For each place, from the last: each suffix's first job and the row of its rest. */
    const history: Int32Array[] = [];
    let leastLeftOut = ceiling;
    let size = 1;
    for (let left = count; left > 0 && size > 0; left--) {
      if (mustStop()) return { bound: -Infinity, isExact: false };
      this.limit = ceiling;
      this.size = 0;
      this.rehash(Math.min(capacity, size * count));
      for (let row = 0; row < size; row++) {
        this.extend(row, 0, left);
        this.extend(row, 1, left);
        if (this.size <= 2 * width) continue;
        this.keepBest(width);
        this.rehash(capacity);
      }
      this.keepBest(left === 1 ? 1 : width);
      leastLeftOut = Math.min(leastLeftOut, this.limit);
      [this.rows, this.longer, size] = [this.longer, this.rows, this.size];
      history.push(new Int32Array(2 * size).map((_, at) => this.rows[(at >> 1) * columns + JOB + (at & 1)]));
      this.steps += 300 + 10 * size;
    }
    const found = size > 0 ? this.rows[ESTIMATE] : ceiling;
    const least = Math.min(leastLeftOut, found);
    const bound = least === ceiling && ceiling < Infinity ? threshold : relaxation.boundFrom(least);
    if (size === 0) return { bound, isExact: leastLeftOut >= found };
    const jobs = new Int32Array(count);
    for (let place = 0, row = 0; place < count; place++)
      [jobs[place], row] = history[count - 1 - place].subarray(2 * row);
    return { jobs, bound, isExact: leastLeftOut >= found };
  }

  /** Puts each of an agent's jobs before a suffix, which has so many places left. */
  private extend(rest: number, agent: number, left: number): void {
    const { relaxation, rows, longer, columns } = this;
    const { charges, charge, earlier, ageWeight } = relaxation;
    const { isMachineClock, startAge } = charges.problem;
    const from = rest * columns;
    const leftOfA = rows[from + LEFT_OF_A] | 0;
    const leftOfB = left - leftOfA;
    if (!relaxation.grid.has(leftOfA - 1 + agent, leftOfB - agent)) return;
    const clock = isMachineClock ? 0 : agent;
    const count = relaxation.expand(
      agent,
      leftOfA,
      leftOfB,
      rows[from + AGE_WEIGHT + clock],
      rows[from + AGE_WEIGHT + 1 - clock],
    );
    const first = charges.start[relaxation.positionBefore(agent, leftOfA, leftOfB)];
    // Once an agent has no earlier jobs, the age weight on its own clock tells no suffixes apart.
    const isClockDone = !isMachineClock && startAge === 0 && (agent === 0 ? leftOfA : leftOfB) === 1;
    for (let at = 0; at < count; at++) {
      const estimate = rows[from + CHARGES] + charge[at] + earlier[at];
      if (estimate >= this.limit) continue;
      const job = charges.jobs[first + at];
      if (this.holds(from, job) || (this.twinAfter[job] >= 0 && !this.holds(from, this.twinAfter[job]))) continue;
      const to = this.size * columns;
      for (let column = AGE_WEIGHT; column < columns; column++) longer[to + column] = rows[from + column];
      longer[to + CHARGES] = rows[from + CHARGES] + charge[at];
      // An estimate that has overflowed must not rule its suffix out.
      longer[to + ESTIMATE] = estimate || 0;
      longer[to + AGE_WEIGHT + clock] = isClockDone ? 0 : ageWeight[at];
      longer[to + LEFT_OF_A] = leftOfA - 1 + agent;
      longer[to + JOB] = job;
      longer[to + REST] = rest;
      longer[to + HASH] ^= this.keys[job];
      longer[to + BITS + ((job / BITS_PER_WORD) | 0)] |= 1 << (job % BITS_PER_WORD);
      if (this.survives(to)) this.link(this.size++);
    }
    this.steps += 5 + count;
  }

  private holds(row: number, job: number): boolean {
    return (this.rows[row + BITS + ((job / BITS_PER_WORD) | 0)] & (1 << (job % BITS_PER_WORD))) !== 0;
  }

  /** Of two suffixes with the same jobs, one that has neither higher charges nor a higher age weight replaces the other. */
  private survives(suffix: number): boolean {
    const { longer, slots } = this;
    this.steps += 14;
    for (let other = slots[longer[suffix + HASH] & (slots.length - 1)]; other >= 0; other = longer[other + SAME_SLOT]) {
      this.steps += 2;
      if (longer[other + HASH] !== longer[suffix + HASH] || longer[other + ESTIMATE] === Infinity) continue;
      if (this.dominates(other, suffix)) return false;
      if (this.dominates(suffix, other)) longer[other + ESTIMATE] = Infinity;
    }
    return true;
  }

  private dominates(one: number, other: number): boolean {
    const { longer } = this;
    if (longer[one + CHARGES] > longer[other + CHARGES]) return false;
    for (let at = AGE_WEIGHT; at < LEFT_OF_A; at++)
      if (longer[one + at] > longer[other + at] * SAME_AGE_WEIGHT) return false;
    for (let at = BITS; at < this.columns; at++) if (longer[one + at] !== longer[other + at]) return false;
    return true;
  }

  private link(row: number): void {
    const { longer, slots } = this;
    const at = row * this.columns;
    const slot = longer[at + HASH] & (slots.length - 1);
    longer[at + SAME_SLOT] = slots[slot];
    slots[slot] = at;
  }

  private rehash(expected: number): void {
    const length = 2 ** Math.ceil(Math.log2(expected));
    this.slots = (this.slots.length === length ? this.slots : new Int32Array(length)).fill(-1);
    for (let row = 0; row < this.size; row++) this.link(row);
    this.steps += 2 * this.size + (length >> 3);
  }

  private keepBest(width: number): void {
    const { longer, columns, size } = this;
    let ties = 0;
    if (size > width) {
      const estimates = new Float64Array(size);
      for (let row = 0; row < size; row++) estimates[row] = longer[row * columns + ESTIMATE];
      this.limit = Math.min(this.limit, estimates.sort()[width]);
      // Ties at the limit fill the beam, so that it does not run empty where all orders cost the same.
      while (ties < width && this.limit < Infinity && estimates[width - 1 - ties] === this.limit) ties++;
      this.steps += 10 * size;
    }
    this.size = 0;
    for (let from = 0; from < size * columns; from += columns) {
      const estimate = longer[from + ESTIMATE];
      if (estimate > this.limit || estimate === Infinity || (estimate === this.limit && size > width && ties-- <= 0))
        continue;
      for (let column = 0, to = this.size++ * columns; column < columns; column++)
        longer[to + column] = longer[from + column];
    }
    this.steps += 3 * size;
  }
}
