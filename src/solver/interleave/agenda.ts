import type { Branch } from "./explorer.js";

/** Beyond about this much, the search goes deep before it goes wide, so that no effort runs out of memory. */
const MOST_BYTES = 64 * 1024 * 1024;

const bytesOf = ({ region, prices }: Branch): number => 1500 + region.jobs.byteLength + 3 * prices.byteLength;

/** The branches that wait. The one of the lowest bound goes first, since only it can raise the instance's bound. */
export class Agenda {
  /** By falling bound. */
  private readonly sorted: Branch[] = [];
  private readonly stack: Branch[] = [];
  private readonly mostBytes: number;
  private bytes = 0;

  constructor(mostBytes = MOST_BYTES) {
    this.mostBytes = mostBytes;
  }

  get lowestBound(): number {
    return this.stack.reduce((lowest, { bound }) => Math.min(lowest, bound), this.sorted.at(-1)?.bound ?? Infinity);
  }

  add(branch: Branch): void {
    const { sorted } = this;
    this.bytes += bytesOf(branch);
    if (this.bytes > this.mostBytes) return void this.stack.push(branch);
    let low = 0;
    for (let high = sorted.length; low < high;) {
      const middle = (low + high) >> 1;
      if (sorted[middle].bound >= branch.bound) low = middle + 1;
      else high = middle;
    }
    sorted.splice(low, 0, branch);
  }

  take(): Branch | undefined {
    const branch = this.stack.pop() ?? this.sorted.pop();
    if (branch) this.bytes -= bytesOf(branch);
    return branch;
  }
}
