/**
 * Places values on an axis that runs from 0 to 1. The chart library sees only those places: times and costs range from
 * 1e-300 to 1e300 and may be 0, which its own log axis cannot show.
 */
export interface Scale {
  logarithmic: boolean;
  place(value: number): number;
  ticks: number[];
}

/** The least of 1, 2 and 5 times a power of ten that is at least `size`. */
export function roundStep(size: number): number {
  const exponent = Math.floor(Math.log10(size));
  return [1, 2, 5, 10].map((digit) => Number(`${digit}e${exponent}`)).find((step) => step >= size) ?? size;
}

/** Without the noise of binary fractions, as in 3 × 0.1. */
export const multipleOf = (step: number, times: number): number => Number((times * step).toPrecision(15));

/** Closer than this, two values have no round number of 15 digits between them. */
export const isNarrow = (low: number, high: number): boolean => high - low <= Math.max(high * 1e-12, 1e-305);

function evenTicks(low: number, high: number, most: number): number[] {
  const step = roundStep((high - low) / most);
  const first = Math.floor(low / step);
  return Array.from({ length: most + 2 }, (_, at) => multipleOf(step, first + at)).filter(
    (tick) => tick >= low && tick <= high,
  );
}

/** Some room around a single value. */
function widened(low: number, high: number): [number, number] {
  if (!isNarrow(low, high)) return [low, high];
  return high < 1e-300 ? [0, 1] : [low * 0.9, Math.min(high * 1.1, Number.MAX_VALUE)];
}

function linearScale(least: number, greatest: number, mostTicks: number): Scale {
  const [low, high] = widened(least, greatest);
  // Close values need many digits, and their labels more room.
  const most = high > 1e4 * (high - low) ? Math.min(mostTicks, 4) : mostTicks;
  return { logarithmic: false, place: (value) => (value - low) / (high - low), ticks: evenTicks(low, high, most) };
}

function decadeTicks(low: number, high: number, most: number): number[] {
  const [first, last] = [Math.floor(Math.log10(low)), Math.ceil(Math.log10(high))];
  const decades = Math.log10(high) - Math.log10(low);
  if (decades < 1) return evenTicks(low, high, Math.min(most, 5));
  const stride = roundStep(Math.max(1, decades / most));
  const digits = 3 * decades <= most ? [1, 2, 5] : [1];
  return Array.from({ length: last - first + 1 }, (_, at) => first + at)
    .filter((exponent) => exponent % stride === 0)
    .flatMap((exponent) => digits.map((digit) => Number(`${digit}e${exponent}`)))
    .filter((tick) => tick >= low && tick <= high);
}

/** The part of a log axis between its start, which then stands for 0, and the least value above 0. */
export const ZERO_GAP = 0.08;

function logScale(low: number, high: number, hasZero: boolean, mostTicks: number): Scale {
  const [from, to] = [Math.log10(low), Math.log10(high)];
  const gap = hasZero ? ZERO_GAP : 0;
  return {
    logarithmic: true,
    place: (value) => (value > 0 ? gap + ((1 - gap) * (Math.log10(value) - from)) / (to - from) : hasZero ? 0 : -1),
    ticks: [...(hasZero ? [0] : []), ...decadeTicks(low, high, mostTicks)],
  };
}

export function extentOf(values: Iterable<number>): { least: number; leastPositive: number; greatest: number } {
  let [least, leastPositive, greatest] = [Infinity, Infinity, 0];
  for (const value of values) {
    least = Math.min(least, value);
    greatest = Math.max(greatest, value);
    if (value > 0) leastPositive = Math.min(leastPositive, value);
  }
  return { least, leastPositive, greatest };
}

/** A scale that holds all the values, none of which is negative. It is linear where a log scale has nothing to show. */
export function scaleOver(values: Iterable<number>, logarithmic: boolean, mostTicks = 8): Scale {
  const { least, leastPositive, greatest } = extentOf(values);
  return logarithmic && !isNarrow(leastPositive, greatest)
    ? logScale(leastPositive, greatest, least === 0, mostTicks)
    : linearScale(least, greatest, mostTicks);
}

/** Beyond a factor of 100, a linear axis squeezes the small values into its first few pixels. */
export function wantsLogScale(values: Iterable<number>): boolean {
  const { leastPositive, greatest } = extentOf(values);
  return greatest > 100 * leastPositive;
}

/** With every digit, since the ticks of a narrow range differ only in their last. */
export function formatTick(value: number): string {
  const short = value.toExponential().replace("e+", "e");
  return value === 0 || (value >= 1e-4 && (value < 1e6 || String(value).length <= short.length))
    ? String(value)
    : short;
}
