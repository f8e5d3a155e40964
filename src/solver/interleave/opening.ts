import type { Descent } from "./descent.js";
import { emptyLayout, type Layout } from "./layout.js";
import type { Region } from "./region.js";
import type { Relaxation } from "./relaxation.js";
import { clampLogPrice, MAX_PRICE } from "./tariff.js";

/** Prices of 0 already give an excess of −1, so below this a higher excess is no sign of better prices. */
export const FAR_OFF = -0.5;

/** Towards 0 and infinity the bound is too flat in ν to find a way back. These limits give up 1% of what is missing. */
export function limitsOfPrice(
  relaxation: Relaxation,
  region: Region,
  target: number,
  excess: number,
): [number, number] {
  const even = [region.least, region.most].map((ahead) => relaxation.problem.evenPrice(ahead, target));
  const missing = Math.min(1, -excess);
  const lowest = 0.01 * Math.min(...even) * Math.min(missing, 1 - relaxation.proven / target);
  const tamed = (price: number): number => Math.max(1 / MAX_PRICE, Math.min(MAX_PRICE, price));
  return [tamed(lowest), tamed((100 * Math.max(...even)) / missing)];
}

/** Chooses the prices from which a region's climb starts. */
export class Opening {
  private readonly relaxation: Relaxation;
  private readonly descent: Descent;
  private readonly path: Layout;

  constructor(relaxation: Relaxation, descent: Descent) {
    this.relaxation = relaxation;
    this.descent = descent;
    this.path = emptyLayout(relaxation.problem.count);
  }

  excessAt(region: Region, prices: Float64Array, target: number): number {
    return this.relaxation.excess(region, prices, target, this.path);
  }

  /** `prices` come as those of the descent's layout, and leave as the best that were tried. Returns their excess. */
  choose(
    region: Region,
    prices: Float64Array,
    inherited: Float64Array,
    inheritedExcess: number,
    target: number,
  ): number {
    const { relaxation, descent } = this;
    const { count, isAEarly } = relaxation.problem;
    let excess = this.excessAt(region, prices, target);
    if (relaxation.proven >= target) return excess;
    const isInherited = inheritedExcess >= excess && inheritedExcess > FAR_OFF;
    if (isInherited) prices.set(inherited);
    if (isInherited) excess = inheritedExcess;

    const [lowest, highest] = limitsOfPrice(relaxation, region, target, excess);
    const before = prices[count];
    const after = Math.max(lowest, Math.min(highest, before));
    if (excess < 0 && after !== before) {
      const tailWeight = (price: number): number => (isAEarly ? price : 1) / (1 + price);
      prices[count] = after;
      if (!isInherited && Math.abs(Math.log(tailWeight(after) / tailWeight(before))) > 0.1) {
        descent.shareAt(descent.layout, prices, after);
        descent.match(region, prices);
      }
      excess = this.excessAt(region, prices, target);
    }
    if (excess > FAR_OFF) return excess;
    const own = prices.slice();
    for (const kept of [1, 0.5, 0.2, 0]) {
      const tried = own.map((price, at) => (at < count ? kept * price : price));
      const found = this.rescale(region, tried, target);
      if (found <= excess) continue;
      prices.set(tried);
      excess = found;
    }
    return excess;
  }

  /** Prices that suit one layout are too high where paths can be far cheaper. This moves both α by the best common factor. */
  private rescale(region: Region, prices: Float64Array, target: number): number {
    const { relaxation, path } = this;
    const { problem, tariff } = relaxation;
    const { count, kappa, early } = problem;
    const excess = this.excessAt(region, prices, target);
    const budgets =
      tariff.early.resourcePrice * tariff.early.mostSpare + tariff.late.resourcePrice * tariff.late.mostSpare;
    // Charges grow as α^(κ/m), and the budgets' refund as α.
    const charges = (1 + excess) * relaxation.worth(path.ahead[early.last], target) + budgets;
    if (!(charges > 0 && budgets > 0)) return Math.min(excess, -1);
    const shift = (kappa + 1) * Math.log((charges * kappa) / (budgets * (kappa + 1)));
    for (const at of [count + 1, count + 2]) prices[at] = clampLogPrice(prices[at] + shift);
    return this.excessAt(region, prices, target);
  }
}
