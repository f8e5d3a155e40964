// Guesses the jobs' prices by Bertsekas's auction, on weights rounded to whole numbers. Only the prices are kept, and
// the exact search is right from any prices, so nothing here can change a cost.
import {
  byPosition,
  count,
  fillWhole,
  offset,
  openPrice,
  positionOf,
  price,
  real,
  rough,
  roughPrice,
  rowOf,
  setReal,
  setWhole,
  settled,
  whole,
  width,
} from "./memory";
import { cheapest, leastSum } from "./scan";

/** In one round no price passes 3.5 times the highest weight, so a price and a weight together fit into 32 bits. */
const MAX_ROUGH_WEIGHT: u32 = 0xffffffff / 5;
const MAX_ROUGH_PRICE: u32 = 4 * MAX_ROUGH_WEIGHT;
/** Weights further than this many typical regrets above a row's least are all the same to the auction. */
const RANGE: f64 = 32;
/** The least bid starts at this part of that range, and falls fivefold with each round. */
const FIRST_STEP: f64 = 1.0 / 256;
const STEP_FALL: f64 = 5;
/** The benchmark's families need up to 60. The limit keeps the auction within O(n²) whatever the input. */
const BIDS_PER_JOB = 400;

/** Expects prices of 0, and leaves them so if there is nothing to go by. */
export function guessPrices(): void {
  // A job's number rides in the low bits of its price, so that a minimum also tells whose it is.
  const jobBits = 32 - clz(width - 1);
  const units = <f64>(MAX_ROUGH_WEIGHT >> jobBits);
  const range = RANGE * typicalRegret();
  // Where all positions rank the jobs alike, swapping two neighbours changes the total by about 1/n² of the range.
  const finest = range / (10.0 * count * count);
  if (!(finest / units > f64.MIN_NORMAL_VALUE)) return;

  let bids = BIDS_PER_JOB * count;
  let unit = range / units;
  roundWeights(unit, units, jobBits);
  for (let step = range * FIRST_STEP; step >= finest && bids > 0; step /= STEP_FALL) {
    if (step < 4 * unit && finest < unit) {
      // The steps have outrun the rounding. Only small corrections remain, so it can be redone on a finer scale.
      addRoughPrices(unit, jobBits);
      unit = (step * 16384) / units;
      roundWeights(unit, units, jobBits);
    }
    bids = sellAll((<u32>Math.ceil(step / unit)) << jobBits, (1 << jobBits) - 1, bids);
  }
  addRoughPrices(unit, jobBits);
}

function addRoughPrices(unit: f64, jobBits: i32): void {
  for (let job = 0; job < count; job++) {
    setReal(price, job, real(price, job) + <f64>((<u32>whole(roughPrice, job)) >> jobBits) * unit);
  }
}

/** Counts weight + price in whole units above the row's least, up to `units`, and starts the rough prices at 0. */
function roundWeights(unit: f64, units: f64, jobBits: i32): void {
  const perUnit = f64x2.splat(1 / unit);
  const most = f64x2.splat(units);
  // Adding 2^52 rounds to a whole number and leaves it in the low bits.
  const rounder = f64x2.splat(4503599627370496.0);
  const prices = price;
  const bytes: usize = width << 3;
  let to = rough;
  for (let position = 0; position < count; position++) {
    const row = rowOf(byPosition, position);
    const least = f64x2.splat(leastSum(row, prices));
    for (let at: usize = 0; at < bytes; at += 32, to += 16) {
      let low = f64x2.sub(f64x2.add(v128.load(row + at), v128.load(prices + at)), least);
      let high = f64x2.sub(f64x2.add(v128.load(row + at, 16), v128.load(prices + at, 16)), least);
      low = f64x2.add(f64x2.pmin(f64x2.mul(low, perUnit), most), rounder);
      high = f64x2.add(f64x2.pmin(f64x2.mul(high, perUnit), most), rounder);
      v128.store(to, i32x4.shl(i32x4.shuffle(low, high, 0, 2, 4, 6), jobBits));
    }
    for (let job = count; job < width; job++) setWhole(to, job - width, -1);
  }
  for (let job = 0; job < width; job++) setWhole(roughPrice, job, job < count ? job : 0);
}

/**
 * One round: positions outbid each other by at least `step` until each has a job.
 * Returns how many of the allowed bids are left, or 0 if a price has outgrown its bits.
 */
function sellAll(step: u32, jobMask: u32, bids: i32): i32 {
  const prices = roughPrice;
  const bytes: usize = width << 2;
  const highest = i32x4.splat(-1);
  fillWhole(positionOf, -1);
  // A queue of the positions without a job. Taking them in turn lets the processor overlap consecutive bids.
  for (let position = 0; position < count; position++) setWhole(settled, position, position);
  for (let waiting = count; waiting > 0;) {
    let outbid = 0;
    for (let turn = 0; turn < waiting; turn++) {
      const position = whole(settled, turn);
      const row = rough + <usize>position * bytes;
      let best = highest;
      let second = highest;
      for (let at: usize = 0; at < bytes; at += 32) {
        const a = i32x4.add(v128.load(row + at), v128.load(prices + at));
        const b = i32x4.add(v128.load(row + at, 16), v128.load(prices + at, 16));
        const low = i32x4.min_u(a, b);
        second = i32x4.min_u(second, i32x4.min_u(i32x4.max_u(a, b), i32x4.max_u(best, low)));
        best = i32x4.min_u(best, low);
      }
      let other = i32x4.shuffle(best, best, 2, 3, 0, 1);
      second = i32x4.min_u(i32x4.min_u(second, i32x4.shuffle(second, second, 2, 3, 0, 1)), i32x4.max_u(best, other));
      best = i32x4.min_u(best, other);
      other = i32x4.shuffle(best, best, 1, 0, 3, 2);
      second = i32x4.min_u(i32x4.min_u(second, i32x4.shuffle(second, second, 1, 0, 3, 2)), i32x4.max_u(best, other));
      const offer = <u32>i32x4.extract_lane(i32x4.min_u(best, other), 0);
      const job = offer & jobMask;
      const margin = ((<u32>i32x4.extract_lane(second, 0)) & ~jobMask) - (offer & ~jobMask);
      const raised = <u64>(<u32>whole(prices, job)) + margin + step;
      if (raised > MAX_ROUGH_PRICE) return 0;
      setWhole(prices, job, <i32>raised);
      const loser = whole(positionOf, job);
      setWhole(positionOf, job, position);
      setWhole(settled, outbid, loser);
      outbid += i32(loser >= 0);
    }
    bids -= waiting;
    if (bids <= 0) return 0;
    waiting = outbid;
  }
  // Only differences of prices matter, and they would otherwise climb with every round.
  let lowest = MAX_ROUGH_PRICE;
  for (let job = 0; job < count; job++) lowest = min(lowest, <u32>whole(prices, job));
  for (let job = 0; job < count; job++) setWhole(prices, job, whole(prices, job) - (lowest & ~jobMask));
  return bids;
}

/** How many positions `suitsAuction` and `typicalRegret` look at. Both expect prices of 0. */
const SAMPLES = 15;

function sampledPosition(sample: i32): i32 {
  return ((sample + 1) * (count - 1)) / (SAMPLES + 1);
}

/**
 * The exact search is quick by itself where many weights tie or the positions differ greatly in scale. In both cases
 * the small errors in guessed prices would hide what makes it so.
 */
export function suitsAuction(): bool {
  let tied = 0;
  let lightest = Infinity;
  let heaviest: f64 = 0;
  for (let sample = 0; sample < SAMPLES; sample++) {
    const row = rowOf(byPosition, sampledPosition(sample));
    const job = cheapest(row, price);
    const least = real(row, job);
    setReal(price, job, Infinity);
    tied += i32(leastSum(row, price) === least);
    setReal(price, job, 0);
    lightest = min(lightest, least);
    heaviest = max(heaviest, least);
  }
  return 3 * tied < SAMPLES && heaviest < 1e3 * lightest;
}

/**
 * How much heavier a position's job is than its lightest, when positions choose in turn. The upper quartile of a
 * sample is unmoved by the few huge workloads with which people forbid a position.
 */
function typicalRegret(): f64 {
  const regrets = offset;
  memory.copy(openPrice, price, width << 3);
  for (let position = 0, sample = 0; sample < SAMPLES; position++) {
    const row = rowOf(byPosition, position);
    const job = cheapest(row, openPrice);
    setReal(openPrice, job, Infinity);
    if (position === sampledPosition(sample)) {
      setReal(regrets, sample++, real(row, job) - leastSum(row, price));
    }
  }
  let quartile = Infinity;
  for (let sample = 0; sample < SAMPLES; sample++) {
    let notAbove = 0;
    for (let other = 0; other < SAMPLES; other++) notAbove += i32(real(regrets, other) <= real(regrets, sample));
    if (4 * notAbove >= 3 * SAMPLES) quartile = min(quartile, real(regrets, sample));
  }
  return quartile;
}
