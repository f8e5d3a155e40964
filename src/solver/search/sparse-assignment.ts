/** Costs are cut off here, so that their sums stay finite. */
export const MAX_COST = 1e280;

/** The jobs that each position may take: `jobs[start[position]]` up to `jobs[start[position + 1]]`. */
export interface JobLists {
  start: Int32Array;
  jobs: Uint16Array;
}

/**
 * The assignment problem over lists of jobs, by shortest augmenting paths. It starts from any dual values, and is quick
 * if most positions prefer different jobs at those. The block solver's kernel takes neither lists nor dual values.
 */
export class SparseAssignment {
  steps = 0;
  /** For the caller to fill in: the cost of each entry of the lists. */
  readonly cost: Float64Array;
  /** By job. The caller sets a start. After `solve`, each position holds a job whose cost plus dual value is least. */
  readonly dual: Float64Array;
  /** By position: the cost of the job that it holds. */
  private readonly heldCost: Float64Array;
  /** The rest go by job. */
  private readonly positionOf: Int32Array;
  private readonly distance: Float64Array;
  /** The position from which the shortest path reaches the job, and the job's cost there. */
  private readonly predecessor: Int32Array;
  private readonly predecessorCost: Float64Array;
  private readonly isSettled: Uint8Array;
  /** The jobs that Dijkstra's search has reached, the settled ones first. */
  private readonly reached: Int32Array;

  /** For `count` jobs and as many positions, whose lists have at most `entries` in all. */
  constructor(count: number, entries: number) {
    this.cost = new Float64Array(entries);
    this.dual = new Float64Array(count);
    this.heldCost = new Float64Array(count);
    this.positionOf = new Int32Array(count);
    this.distance = new Float64Array(count).fill(Infinity);
    this.predecessor = new Int32Array(count);
    this.predecessorCost = new Float64Array(count);
    this.isSettled = new Uint8Array(count);
    this.reached = new Int32Array(count);
  }

  /** Writes each position's job into `jobAt`. False if the lists allow no assignment. */
  solve(lists: JobLists, jobAt: Uint16Array): boolean {
    const { cost, dual, positionOf, heldCost } = this;
    const { start, jobs } = lists;
    positionOf.fill(-1);
    const unassigned: number[] = [];
    for (let position = 0; position < dual.length; position++) {
      let best = start[position];
      let lowest = Infinity;
      for (let at = best; at < start[position + 1]; at++) {
        const reducedCost = cost[at] + dual[jobs[at]];
        if (!(cost[at] < MAX_COST)) cost[at] = MAX_COST;
        if (reducedCost < lowest) {
          lowest = reducedCost;
          best = at;
        }
      }
      if (positionOf[jobs[best]] >= 0) unassigned.push(position);
      else {
        positionOf[(jobAt[position] = jobs[best])] = position;
        heldCost[position] = cost[best];
      }
    }
    this.steps += jobs.length + 8 * dual.length;
    return unassigned.every((position) => this.augment(lists, position, jobAt));
  }

  /** Gives the position `root` a job, along the shortest path to a free one. */
  private augment({ start, jobs }: JobLists, root: number, jobAt: Uint16Array): boolean {
    const { cost, dual, positionOf, heldCost, distance, predecessor, predecessorCost, reached, isSettled } = this;
    let settled = 0;
    let found = 0;
    let free = -1;
    for (let position = root, base = 0; free < 0;) {
      for (let at = start[position], end = start[position + 1]; at < end; at++) {
        const job = jobs[at];
        const length = base + cost[at] + dual[job];
        if (!(length < distance[job]) || isSettled[job]) continue;
        if (distance[job] === Infinity) reached[found++] = job;
        distance[job] = length;
        predecessor[job] = position;
        predecessorCost[job] = cost[at];
      }
      this.steps += 4 + start[position + 1] - start[position] + found - settled;
      if (settled === found) break;
      let nearest = settled;
      for (let at = settled + 1; at < found; at++) if (distance[reached[at]] < distance[reached[nearest]]) nearest = at;
      const job = reached[nearest];
      reached[nearest] = reached[settled];
      reached[settled++] = job;
      isSettled[job] = 1;
      position = positionOf[job];
      if (position < 0) free = job;
      else base = distance[job] - heldCost[position] - dual[job];
    }
    const total = distance[free < 0 ? 0 : free];
    for (let at = 0; at < found; at++) {
      const job = reached[at];
      if (free >= 0 && at < settled) dual[job] += total - distance[job];
      distance[job] = Infinity;
      isSettled[job] = 0;
    }
    for (let job = free, position = -1; job >= 0 && position !== root;) {
      position = positionOf[job] = predecessor[job];
      heldCost[position] = predecessorCost[job];
      [job, jobAt[position]] = [jobAt[position], job];
    }
    return free >= 0;
  }
}
