// Reads the numbers of an instance, in AssemblyScript for its 64-bit and vector arithmetic. numbers.ts calls it.
// The text always ends in a byte that nothing here accepts, so no loop needs a bound.
import { END, readDecimal } from "./decimal";
import { COMMA, pastSpace } from "./space";

export { readMembers, slotOf } from "./members";
export { BINARY_POWERS, END, LEAST_POWER, POWERS } from "./decimal";

export const FREE: usize = __heap_base;

const OPEN_BRACKET: u32 = 91;
const CLOSE_BRACKET: u32 = 93;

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

/** Stores so many further rows of a matrix, each after its comma. */
export function readRows(at: usize, to: usize, jobs: i32, rows: i32): bool {
  for (; rows > 0; rows--, to += jobs << 3, at = load<u32>(END)) {
    at = inline.always(pastSpace(at));
    if (load<u8>(at) !== COMMA || readList(inline.always(pastSpace(at + 1)), to, jobs) !== jobs) return false;
  }
  return true;
}
