// The inner loops of Dijkstra's algorithm over a dense matrix.
import { blockLeast, distance, openPrice, positionOf, whole, width } from "./memory";

/** Entries that share one recorded minimum, so that finding the nearest entry again reads only one such block. */
const BLOCK = 32;

function leastLane(pair: v128): v128 {
  return f64x2.pmin(pair, i64x2.shuffle(pair, pair, 1, 0));
}

/**
 * Lowers each distance to base + row + openPrice where that is less, and returns the least distance. A settled entry
 * has an infinite open price and distance, so the loop needs no branch. It records no predecessors: finding those of
 * the one path that is used is cheaper than storing them all.
 */
export function relax(row: usize, base: f64): f64 {
  const bases = f64x2.splat(base);
  const prices = openPrice;
  const distances = distance;
  const bytes: usize = width << 3;
  const infinite = f64x2.splat(Infinity);
  let least = infinite;
  for (let at: usize = 0, block = blockLeast; at < bytes; block += 16) {
    let leastHere = infinite;
    const end = min<usize>(at + BLOCK * 8, bytes);
    do {
      const r = row + at;
      const p = prices + at;
      const d = distances + at;
      const d0 = f64x2.pmin(v128.load(d), f64x2.add(f64x2.add(v128.load(r), v128.load(p)), bases));
      const d1 = f64x2.pmin(v128.load(d, 16), f64x2.add(f64x2.add(v128.load(r, 16), v128.load(p, 16)), bases));
      const d2 = f64x2.pmin(v128.load(d, 32), f64x2.add(f64x2.add(v128.load(r, 32), v128.load(p, 32)), bases));
      const d3 = f64x2.pmin(v128.load(d, 48), f64x2.add(f64x2.add(v128.load(r, 48), v128.load(p, 48)), bases));
      v128.store(d, d0);
      v128.store(d, d1, 16);
      v128.store(d, d2, 32);
      v128.store(d, d3, 48);
      leastHere = f64x2.pmin(leastHere, f64x2.pmin(f64x2.pmin(d0, d1), f64x2.pmin(d2, d3)));
      at += 64;
    } while (at < end);
    v128.store(block, leastHere);
    least = f64x2.pmin(least, leastHere);
  }
  return f64x2.extract_lane(leastLane(least), 0);
}

/** A bit for each of eight distances that equals `target`. */
function matches(at: usize, target: v128): u32 {
  const low = i16x8.narrow_i32x4_s(f64x2.eq(v128.load(at), target), f64x2.eq(v128.load(at, 16), target));
  const high = i16x8.narrow_i32x4_s(f64x2.eq(v128.load(at, 32), target), f64x2.eq(v128.load(at, 48), target));
  return i16x8.bitmask(i16x8.narrow_i32x4_s(low, high));
}

/**
 * An entry at the distance that `relax` last returned. With `preferFree`, a job without a position wins a tie: that
 * ends the search at once, which saves most of the work where workloads are small whole numbers.
 */
export function nearest(least: f64, preferFree: bool): i32 {
  const target = f64x2.splat(least);
  let found = -1;
  for (let first = 0, block = blockLeast; first < width; first += BLOCK, block += 16) {
    if (!v128.any_true(f64x2.eq(v128.load(block), target))) continue;
    let bits: u32 = 0;
    for (let step = 0, steps = min(BLOCK, width - first); step < steps; step += 8) {
      bits |= matches(distance + ((first + step) << 3), target) << step;
    }
    if (found < 0) found = first + ctz(bits);
    if (!preferFree) break;
    for (; bits !== 0; bits &= bits - 1) {
      if (whole(positionOf, first + ctz(bits)) < 0) return first + ctz(bits);
    }
  }
  return found;
}

/** The least entry of row + prices. */
export function leastSum(row: usize, prices: usize): f64 {
  const bytes: usize = width << 3;
  let least = f64x2.splat(Infinity);
  for (let at: usize = 0; at < bytes; at += 64) {
    const r = row + at;
    const p = prices + at;
    const low = f64x2.pmin(f64x2.add(v128.load(r), v128.load(p)), f64x2.add(v128.load(r, 16), v128.load(p, 16)));
    const high = f64x2.pmin(
      f64x2.add(v128.load(r, 32), v128.load(p, 32)),
      f64x2.add(v128.load(r, 48), v128.load(p, 48)),
    );
    least = f64x2.pmin(least, f64x2.pmin(low, high));
  }
  return f64x2.extract_lane(leastLane(least), 0);
}

/** The index at which row + prices is least. */
export function cheapest(row: usize, prices: usize): i32 {
  const target = f64x2.splat(leastSum(row, prices));
  for (let at: usize = 0, bytes: usize = width << 3; at < bytes; at += 16) {
    const bits = i64x2.bitmask(f64x2.eq(f64x2.add(v128.load(row + at), v128.load(prices + at)), target));
    if (bits !== 0) return <i32>(at >> 3) + ctz(bits);
  }
  return unreachable();
}
