// Reads one JSON number without a sign, to the very bits that JSON.parse gives. Each of its three ways is exact.

/** The engine's own reading of these bytes, for the few numbers that are left in doubt here. */
declare function readByEngine(start: usize, end: usize): f64;

/** Where the last number, or list of them, ended. */
export const END: usize = memory.data(4, 4);

export const LEAST_POWER = -64;
export const POWERS = 128;
/** For each power of ten, filled in by the caller: its leading 63 bits (i64), and the power of two that scales them (i64). */
export const BINARY_POWERS: usize = memory.data(POWERS * 16, 16);

// prettier-ignore
const EXACT_POWERS: usize = memory.data<f64>([
  1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
]);
// prettier-ignore
const WHOLE_POWERS: usize = memory.data<u64>([
  1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000, 1000000000, 10000000000, 100000000000, 1000000000000,
  10000000000000, 100000000000000, 1000000000000000, 10000000000000000,
]);
/** From place n on: the lanes that move n digits to the end of a vector, and put zeros before them. */
// prettier-ignore
const RIGHT_ALIGNMENTS: usize = memory.data<i8>([
  -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15,
]);

const ZERO: u32 = 48;
const POINT: u32 = 46;
const PLUS: u32 = 43;
const MINUS: u32 = 45;
const SMALL_E: u32 = 101;

function digitAt(at: usize): u32 {
  return <u32>load<u8>(at) - ZERO;
}

/** NaN if no such number starts here. It may look 16 bytes past the number's end. */
export function readDecimal(start: usize): f64 {
  let digits = <u64>digitAt(start);
  if (digits > 9) return NaN;
  let at = start + 1;
  // After a leading zero the number's whole part is over, and the caller will refuse a digit that follows.
  if (digits !== 0) for (let digit: u32; (digit = digitAt(at)) <= 9; at++) digits = 10 * digits + digit;
  const next = <u32>load<u8>(at);
  if (next === POINT || (next | 32) === SMALL_E || at - start > 15) return readRest(start, at, digits);
  store<u32>(END, at);
  return <f64>(<i64>digits);
}

/** Goes on from the end of the whole part. 19 digits fit into 64 bits. */
function readRest(start: usize, at: usize, digits: u64): f64 {
  let fits = at - start <= 19;
  let power = 0;
  if (load<u8>(at) === POINT) {
    const first = ++at;
    const lanes = i8x16.sub(v128.load(at), i8x16.splat(<i8>ZERO));
    const count = ctz(i8x16.bitmask(i8x16.gt_u(lanes, i8x16.splat(9))) | 0x10000);
    if (count === 0) return NaN;
    at += count;
    fits = at - start <= 20;
    digits = digits * load<u64>(WHOLE_POWERS + (count << 3)) + inline.always(valueOfLanes(lanes, count));
    for (let digit: u32; (digit = digitAt(at)) <= 9; at++) {
      if (digits >= 1000000000000000000) fits = false;
      digits = 10 * digits + digit;
    }
    power = <i32>(first - at);
  }
  if (((<u32>load<u8>(at)) | 32) === SMALL_E) {
    const sign = <u32>load<u8>(++at);
    if (sign === MINUS || sign === PLUS) at++;
    const first = at;
    let exponent = 0;
    for (let digit: u32; (digit = digitAt(at)) <= 9; at++) exponent = 10 * exponent + digit;
    if (at === first) return NaN;
    if (at - first > 4) fits = false;
    power += sign === MINUS ? -exponent : exponent;
  }
  store<u32>(END, at);
  const value = fits ? inline.always(scaled(digits, power)) : NaN;
  return value === value ? value : readByEngine(start, at);
}

/** The first `count` lanes as one number: neighbours join into pairs, fours and eights of digits. */
function valueOfLanes(lanes: v128, count: i32): u64 {
  const aligned = i8x16.swizzle(lanes, v128.load(RIGHT_ALIGNMENTS + count));
  const pairs = i16x8.shr_u(i16x8.mul(aligned, i16x8.splat((10 << 8) + 1)), 8);
  const fours = i32x4.dot_i16x8_s(pairs, i32x4.splat((1 << 16) + 100));
  const eights = i32x4.dot_i16x8_s(i16x8.narrow_i32x4_u(fours, fours), i32x4.splat((1 << 16) + 10000));
  const both = <u64>i64x2.extract_lane(eights, 0);
  return (both & 0xffffffff) * 100000000 + (both >> 32);
}

/** digits × 10^power, rounded to the nearest double. NaN where that is in doubt, for about 3 in 1,000 long numbers. */
function scaled(digits: u64, power: i32): f64 {
  // Both operands are exact, so the one operation rounds correctly (Clinger).
  if (digits < 1000000000000000 && abs(power) <= 22) {
    const factor = load<f64>(EXACT_POWERS + (abs(power) << 3));
    return power < 0 ? <f64>(<i64>digits) / factor : <f64>(<i64>digits) * factor;
  }
  if (digits === 0 || <u32>(power - LEAST_POWER) >= <u32>POWERS) return NaN;

  // After Eisel and Lemire. The table and the product each drop less than 1, so the true value is from `leading` to
  // `leading + 2`. Rounding keeps order: if both ends round to one double, so does all that lies between them.
  const row = BINARY_POWERS + ((power - LEAST_POWER) << 4);
  const shift = clz(digits);
  const leading = <i64>inline.always(upperProduct(digits << shift, load<u64>(row)));
  const rounded = <f64>leading;
  if (rounded !== <f64>(leading + 2)) return NaN;
  return reinterpret<f64>(reinterpret<i64>(rounded) + ((load<i64>(row, 8) + 64 - <i64>shift) << 52));
}

/** The upper 64 of a product's 128 bits. */
function upperProduct(one: u64, other: u64): u64 {
  const low = (one & 0xffffffff) * (other & 0xffffffff);
  const middle = (one >> 32) * (other & 0xffffffff) + (low >> 32);
  const crossed = (one & 0xffffffff) * (other >> 32) + (middle & 0xffffffff);
  return (one >> 32) * (other >> 32) + (middle >> 32) + (crossed >> 32);
}
