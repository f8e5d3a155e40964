// Reads the numbers of an instance, in AssemblyScript for its 64-bit and vector arithmetic. numbers.ts calls it.
// The text always ends in a byte that nothing here accepts, so no loop needs a bound.
import { END, readDecimal } from "./decimal";

export { BINARY_POWERS, END, LEAST_POWER, POWERS } from "./decimal";

export const FREE: usize = __heap_base;

const COMMA: u32 = 44;
const OPEN_BRACKET: u32 = 91;
const CLOSE_BRACKET: u32 = 93;
const SPACE: u32 = 32;
/** A bit for each of tab, line feed, carriage return and space. */
const SPACES: u64 = (1 << 9) | (1 << 10) | (1 << 13) | ((<u64>1) << 32);

function pastSpace(at: usize): usize {
  for (let byte: u32; (byte = load<u8>(at)) <= SPACE && ((SPACES >> byte) & 1) !== 0;) at++;
  return at;
}

export function readNumber(at: usize): f64 {
  return readDecimal(at);
}

/** Stores an array of 1 to `most` workloads, and returns their count. Anything else gives 0. */
export function readList(at: usize, to: usize, most: i32): i32 {
  if (load<u8>(at) !== OPEN_BRACKET) return 0;
  for (let count = 1; count <= most; count++, to += 8) {
    const value = inline.always(readDecimal(inline.always(pastSpace(at + 1))));
    if (!(value >= f64.MIN_NORMAL_VALUE && value <= f64.MAX_VALUE)) return 0;
    store<f64>(to, value);
    at = load<u32>(END);
    if (load<u8>(at) === COMMA) continue;
    at = pastSpace(at);
    if (load<u8>(at) === COMMA) continue;
    store<u32>(END, at + 1);
    return load<u8>(at) === CLOSE_BRACKET ? count : 0;
  }
  return 0;
}
