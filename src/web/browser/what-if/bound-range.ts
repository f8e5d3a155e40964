import { formatThreshold } from "../../../formats/write/wording.js";
import { type Scale, scaleOver, wantsLogScale } from "../../../report/scale.js";

const FAR_FACTOR = 4;

const scaleBetween = (...ends: number[]): Scale => scaleOver(ends, wantsLogScale(ends), 5);

/** The bounds that are worth trying: from the least feasible one to a little past the last that helps A. */
export class BoundRange {
  readonly #least: number;
  readonly #greatest: number;
  readonly #scale: Scale;

  constructor({ minBound, maxBound }: { minBound: number; maxBound: number }) {
    // Rounded up, so that it is feasible wherever it is typed in.
    this.#least = Number(formatThreshold(minBound));
    this.#greatest = Math.min(Number.MAX_VALUE, 1.25 * maxBound || 1);
    this.#scale = scaleBetween(this.#least, this.#greatest);
  }

  /** An axis for these bounds, and for one more unless that would leave the curve too little room. */
  axisWith(bound = this.#least): Scale {
    const isNear = bound <= FAR_FACTOR * this.#greatest && bound >= this.#least / FAR_FACTOR;
    return isNear ? scaleBetween(Math.min(bound, this.#least), Math.max(bound, this.#greatest)) : this.#scale;
  }

  /** From 0 to 1. */
  placeOf(bound: number): number {
    return Math.max(0, Math.min(1, this.#scale.place(bound)));
  }

  /** With few digits, since people read these bounds and type them in. */
  boundAt(place: number): number {
    const [low, high] = [this.#least, this.#greatest];
    const bound = this.#scale.logarithmic ? low ** (1 - place) * high ** place : low + place * (high - low);
    return place === 0 ? low : Math.max(low, Math.min(Number.MAX_VALUE, Number(bound.toPrecision(3))));
  }
}
