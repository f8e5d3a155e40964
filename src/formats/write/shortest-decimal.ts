// Writes a number with the digits that String(number) gives it, in a fifth of the time. A small instance's result has
// 130 of them, and through JSON.stringify they took longer than parsing and solving it.
//
// The number times a power of ten is found exactly, as the sum of two doubles, with 17 digits before the point. Any
// decimal within half a unit of the number's last binary place reads back as that number, and the shortest is wanted.
// That reach is between 0.55 and 11.1 of the 17th digit, so only the nearest multiples of 100, 10 and 1 can be it.

const LEAST_EXPONENT = -6;
const MOST_EXPONENT = 15;
/** Exact as doubles, up to 1e22. */
const POWERS = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const DECADES = Float64Array.from({ length: 24 }, (_, at) => Number(`1e${at + LEAST_EXPONENT}`));
/** By a double's exponent bits. */
const HALF_PLACES = Float64Array.from({ length: 2048 }, (_, bits) => 2 ** (bits - 1076));

/** Dekker's constant, which splits a double into two halves whose products are exact. */
const SPLITTER = 2 ** 27 + 1;
/** The low digits carry an error of about 1e-8. A decision closer than this is left to the engine. */
const MARGIN = 1e-6;
const ZERO = 48;
const POINT = 46;

/** The four digits of each number below 10,000, as one little-endian word. */
const QUADS = Int32Array.from({ length: 10_000 }, (_, n) => {
  return (
    0x30303030 +
    Math.floor(n / 1000) +
    ((Math.floor(n / 100) % 10) << 8) +
    ((Math.floor(n / 10) % 10) << 16) +
    ((n % 10) << 24)
  );
});

const bits = new DataView(new ArrayBuffer(8));

/** The most that `writeDecimal` touches. */
export const DECIMAL_BYTES = 32;

function byEngine(out: DataView, at: number, value: number): number {
  const text = JSON.stringify(value);
  for (let place = 0; place < text.length; place++) out.setUint8(at + place, text.charCodeAt(place));
  return at + text.length;
}

function writeEightDigits(out: DataView, at: number, value: number): void {
  const upper = (value / 10_000) | 0;
  out.setInt32(at, QUADS[upper], true);
  out.setInt32(at + 4, QUADS[value - 10_000 * upper], true);
}

/** Gives the place after the last byte of the number. */
export function writeDecimal(out: DataView, at: number, value: number): number {
  const whole = value | 0;
  if (whole === value && whole >= 0 && whole < 10_000) {
    const count = 1 + Number(whole > 9) + Number(whole > 99) + Number(whole > 999);
    out.setInt32(at, QUADS[whole] >> (32 - 8 * count), true);
    return at + count;
  }
  if (!(value >= DECADES[0] && value < DECADES[MOST_EXPONENT + 1 - LEAST_EXPONENT])) return byEngine(out, at, value);
  bits.setFloat64(0, value);
  const upper = bits.getInt32(0);
  // Below a power of two the doubles lie twice as close as above it.
  if (upper << 12 === 0 && bits.getInt32(4) === 0) return byEngine(out, at, value);

  // 1233 / 4096 is log10(2), near enough for this range.
  let exponent = (((upper >> 20) - 1023) * 1233) >> 12;
  exponent += Number(value >= DECADES[exponent + 1 - LEAST_EXPONENT]);
  const power = POWERS[16 - exponent];
  const product = value * power;
  const valueHigh = SPLITTER * value - (SPLITTER * value - value);
  const powerHigh = SPLITTER * power - (SPLITTER * power - power);
  const valueLow = value - valueHigh;
  const powerLow = power - powerHigh;
  const remainder = valueHigh * powerHigh - product + valueHigh * powerLow + valueLow * powerHigh + valueLow * powerLow;

  const high = Math.floor(product * 1e-8);
  const exact = product - high * 1e8 + remainder;
  const reach = HALF_PLACES[upper >> 20] * power;
  const hundreds = Math.floor(exact * 0.01 + 0.5) * 100;
  const tens = Math.floor(exact * 0.1 + 0.5) * 10;
  const ones = Math.floor(exact + 0.5);
  const offHundreds = Math.abs(hundreds - exact);
  const offTens = Math.abs(tens - exact);
  // Arithmetic in place of branches that would be guessed wrongly half of the time.
  const low = ones + Number(offTens < reach) * (tens - ones) + Number(offHundreds < reach) * (hundreds - tens);
  const isClear =
    Math.abs(offHundreds - reach) > MARGIN &&
    Math.abs(offTens - reach) > MARGIN &&
    offTens < 5 - MARGIN &&
    Math.abs(ones - exact) < 0.5 - MARGIN;
  // Low digits that carry into the high ones are left to the engine too.
  if (!(isClear && low >= 0 && low < 1e8 && high >= 1e8 && high < 1e9)) return byEngine(out, at, value);

  // The digits go one place to the right, and those before the point then move back.
  const first = exponent < 0 ? at + 1 - exponent : at + 1;
  const leading = ((high | 0) / 100_000_000) | 0;
  if (exponent < 0) for (let place = at; place < first; place += 4) out.setInt32(place, QUADS[0]);
  out.setUint8(first, ZERO + leading);
  writeEightDigits(out, first + 1, (high | 0) - 100_000_000 * leading);
  writeEightDigits(out, first + 9, low | 0);
  for (let place = at; place <= at + exponent; place++) out.setUint8(place, out.getUint8(place + 1));
  const point = at + Math.max(exponent, 0) + 1;
  out.setUint8(point, POINT);
  let end = first + 17 - Number(offTens < reach);
  while (out.getUint8(end - 1) === ZERO) end--;
  return end - 1 === point ? point : end;
}
