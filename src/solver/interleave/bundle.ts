import { emptyLayout, type Layout } from "./layout.js";

const CAPACITY = 10;
/** A rough direction will do: the search for it ends at this part of the best gain, or after so many rounds. */
const CLOSE_ENOUGH = 0.9;
const MOST_ROUNDS = 30;

/** One path's bound, as a plane over the prices. */
export interface Cut {
  slope: Float64Array;
  /** How far the plane lies above the bound at the best prices so far. */
  height: number;
  /** Its part in the mixture of planes that gave the last direction. */
  part: number;
  layout: Layout;
  /** The products of its slope with those of all cuts, by their `index`. */
  products: Float64Array;
  index: number;
  /** Its slope along the direction. */
  rise: number;
}

/** The few planes that stand in for the bound near the best prices so far. */
export class Bundle {
  readonly cuts: Cut[];
  readonly direction: Float64Array;
  size = 0;
  /** The coordinate of ν, which has a lower limit. */
  private readonly limited: number;
  /** How hard that limit pushes back. */
  private push = 0.5;
  steps = 0;

  constructor(count: number, dimension: number) {
    this.limited = count;
    this.direction = new Float64Array(dimension);
    this.cuts = Array.from({ length: CAPACITY }, (_, index) => ({
      slope: new Float64Array(dimension),
      height: 0.5,
      part: 0.5,
      layout: emptyLayout(count),
      products: new Float64Array(CAPACITY),
      index,
      rise: 0.5,
    }));
  }

  /** The cuts that had a part in the last direction. If numbers failed, the first stands in. */
  mixture(): Cut[] {
    const used = this.cuts.slice(0, this.size).filter(({ part }) => part > 0);
    return used.length > 0 ? used : [this.cuts[0]];
  }

  /** A cut to fill in and `add`. If all are in use, an idle one gives way, or else the two least used become one. */
  vacancy(): Cut {
    const { cuts } = this;
    if (this.size < cuts.length) return cuts[this.size];
    const lightest = this.removeLightest();
    if (lightest.part > 0) {
      const other = this.removeLightest();
      const part = lightest.part / (lightest.part + other.part);
      for (let at = 0; at < other.slope.length; at++) other.slope[at] += part * (lightest.slope[at] - other.slope[at]);
      other.height += part * (lightest.height - other.height);
      this.add(other.part + lightest.part);
    }
    return lightest;
  }

  add(part: number): void {
    const cut = this.cuts[this.size++];
    const { slope } = cut;
    cut.part = part;
    for (let at = 0; at < this.size; at++) {
      const other = this.cuts[at];
      const otherSlope = other.slope;
      let product = 0;
      for (let price = 0; price < slope.length; price++) product += slope[price] * otherSlope[price];
      cut.products[other.index] = other.products[cut.index] = product;
    }
    this.steps += (this.size * slope.length) >> 1;
  }

  /** Finds the move that gains most by all planes, less its squared length over 2·`stride`. Returns that gain. ν may fall by `room`. */
  aim(stride: number, room: number): number {
    const { cuts, size, direction } = this;
    for (let at = 0; at < size; at++) {
      const cut = cuts[at];
      let rise = 0;
      for (let other = 0; other < size; other++) rise += cuts[other].part * cut.products[cuts[other].index];
      cut.rise = stride * rise;
    }
    this.push = 0;
    this.keepLimit(stride, room);
    for (let round = 0; round < MOST_ROUNDS && this.shiftPart(stride); round++) this.keepLimit(stride, room);
    direction.fill(0);
    direction[this.limited] = stride * this.push;
    let gain = 0;
    for (let at = 0; at < size; at++) {
      const { slope, part, height, rise } = cuts[at];
      if (part === 0) continue;
      gain += part * (height + rise);
      for (let price = 0; price < slope.length; price++) direction[price] += stride * part * slope[price];
      this.steps += slope.length >> 1;
    }
    return gain;
  }

  private keepLimit(stride: number, room: number): void {
    const { cuts, size, limited } = this;
    let slope = 0;
    for (let at = 0; at < size; at++) slope += cuts[at].part * cuts[at].slope[limited];
    const push = Math.max(0, -room / stride - slope);
    if (push !== this.push)
      for (let at = 0; at < size; at++) cuts[at].rise += stride * (push - this.push) * cuts[at].slope[limited];
    this.push = push;
    this.steps += 4 * size;
  }

  /** The dual of `aim` is a mixture of planes. This moves a part to the lowest plane, from where that helps most. */
  private shiftPart(stride: number): boolean {
    const { cuts, size } = this;
    let to = cuts[0];
    let mean = 0;
    for (let at = 0; at < size; at++) {
      const cut = cuts[at];
      mean += cut.part * (cut.height + cut.rise);
      if (cut.height + cut.rise < to.height + to.rise) to = cut;
    }
    const lowest = to.height + to.rise;
    if (lowest >= CLOSE_ENOUGH * mean) return false;
    let from = to;
    let amount = 0;
    let best = 0;
    for (let at = 0; at < size; at++) {
      const cut = cuts[at];
      const above = cut.height + cut.rise - lowest;
      if (cut.part === 0 || above <= 0) continue;
      const curve = stride * (cut.products[cut.index] + to.products[to.index] - 2 * to.products[cut.index]);
      const moved = above >= curve * cut.part ? cut.part : above / curve;
      const gain = moved * (above - (curve * moved) / 2);
      if (gain <= best) continue;
      from = cut;
      amount = moved;
      best = gain;
    }
    if (from === to) return false;
    from.part -= amount;
    to.part += amount;
    for (let at = 0; at < size; at++) {
      const cut = cuts[at];
      cut.rise += stride * amount * (to.products[cut.index] - from.products[cut.index]);
    }
    return true;
  }

  private removeLightest(): Cut {
    const { cuts } = this;
    let lightest = 0;
    for (let at = 1; at < this.size; at++) {
      const { part, height } = cuts[at];
      if (part < cuts[lightest].part || (part === cuts[lightest].part && height > cuts[lightest].height)) lightest = at;
    }
    const cut = cuts[lightest];
    cuts[lightest] = cuts[--this.size];
    return (cuts[this.size] = cut);
  }
}
