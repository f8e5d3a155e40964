// Reads an instance's keys and numbers, in AssemblyScript for its 64-bit and vector arithmetic. numbers.ts calls it.
// The text always ends in a byte that nothing here accepts, so no loop needs a bound.
import { END, readDecimal } from "./decimal";

export { BINARY_POWERS, END, LEAST_POWER, POWERS } from "./decimal";

export const FREE: usize = __heap_base;

const SPACE: u32 = 32;
const QUOTE: u32 = 34;
const COMMA: u32 = 44;
const ZERO: u32 = 48;
const COLON: u32 = 58;
const OPEN_BRACKET: u32 = 91;
const CLOSE_BRACKET: u32 = 93;
const OPEN_BRACE: u32 = 123;
const CLOSE_BRACE: u32 = 125;
/** The four bytes of `null`, as one little-endian number. */
const NULL: u32 = 0x6c6c756e;
/** A bit for each of tab, line feed, carriage return and space. */
const SPACES: u64 = (1 << 9) | (1 << 10) | (1 << 13) | ((<u64>1) << 32);

function pastSpace(at: usize): usize {
  for (let byte: u32; (byte = load<u8>(at)) <= SPACE && ((SPACES >> byte) & 1) !== 0;) at++;
  return at;
}

/**
 * Stores an array of 1 to `most` numbers above 0, and returns their count. Anything else gives 0. With `isSparse` it
 * also takes 0, and stores null as NaN.
 */
export function readList(at: usize, to: usize, most: i32, isSparse: bool): i32 {
  if (load<u8>(at) !== OPEN_BRACKET) return 0;
  for (let count = 1; count <= most; count++, to += 8) {
    at = inline.always(pastSpace(at + 1));
    const value = inline.always(readDecimal(at));
    if (!(value >= f64.MIN_NORMAL_VALUE && value <= f64.MAX_VALUE)) {
      if (!isSparse || (value !== 0 && load<u32>(at) !== NULL)) return 0;
      if (value !== 0) store<u32>(END, at + 4);
    }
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

/** A copy of the loop that knows no nulls, which reads a matrix of whole numbers 8% faster. */
function readRow(at: usize, to: usize, jobs: i32): i32 {
  return inline.always(readList(at, to, jobs, false));
}

/** Stores so many further rows of a matrix, each after its comma. */
export function readRows(at: usize, to: usize, jobs: i32, rows: i32): bool {
  for (; rows > 0; rows--, to += jobs << 3, at = load<u32>(END)) {
    at = inline.always(pastSpace(at));
    if (load<u8>(at) !== COMMA || readRow(inline.always(pastSpace(at + 1)), to, jobs) !== jobs) return false;
  }
  return true;
}

// Fields may come in any order, so a key is found by its hash: trying one name after another is guessed wrongly by the
// processor half of the time. Each kind of object has a hash table of 64 slots, for at most 32 names. A slot has 64
// bytes: a name with its closing quote (32), and its place among the names (i32). A name whose slot is taken goes into
// the next free one, so any names can share a table.

const CLOSED = -1;
const FAILED = -2;

function firstSlot(firstByte: u32, length: u32): u32 {
  return ((9 * firstByte + length) & 63) << 6;
}

function nextSlot(slot: u32): u32 {
  return (slot + 64) & 4095;
}

/** The address at which the caller is to write a new name. */
export function freeSlot(table: usize, firstByte: u32, length: u32): usize {
  let slot = firstSlot(firstByte, length);
  while (load<u8>(table + slot) !== 0) slot = nextSlot(slot);
  return table + slot;
}

/** A bit for each of the 32 bytes from `at` that equals its counterpart. */
function sameBytes(at: usize, low: v128, high: v128): u32 {
  return i8x16.bitmask(i8x16.eq(v128.load(at), low)) | (i8x16.bitmask(i8x16.eq(v128.load(at, 16), high)) << 16);
}

/**
 * Reads on to an object's next value that is no number, and gives its key's place; or CLOSED, or FAILED. `found` holds a
 * bit for each key so far (u32, 0 before the brace), a bit for each that had a number (u32), and those numbers by place.
 */
export function readMembers(at: usize, table: usize, found: usize): i32 {
  const quotes = i8x16.splat(<i8>QUOTE);
  for (let seen = load<u32>(found), value: f64 = 0; value === value; at = load<u32>(END)) {
    at = inline.always(pastSpace(at));
    if (seen !== 0 && load<u8>(at) === CLOSE_BRACE) {
      store<u32>(END, at + 1);
      return CLOSED;
    }
    if (<u32>load<u8>(at) !== (seen === 0 ? OPEN_BRACE : COMMA)) return FAILED;
    at = inline.always(pastSpace(at + 1));
    if (load<u8>(at++) !== QUOTE) return FAILED;

    const length = ctz(inline.always(sameBytes(at, quotes, quotes)));
    let slot = firstSlot(load<u8>(at), length);
    while (ctz(~inline.always(sameBytes(at, v128.load(table + slot), v128.load(table + slot, 16)))) <= length) {
      if (load<u8>(table + slot) === 0) return FAILED;
      slot = nextSlot(slot);
    }
    const place = load<i32>(table + slot, 32);
    if ((seen & (1 << place)) !== 0) return FAILED;
    store<u32>(found, (seen |= 1 << place));

    at = inline.always(pastSpace(at + length + 1));
    if (load<u8>(at) !== COLON) return FAILED;
    at = inline.always(pastSpace(at + 1));
    if (<u32>load<u8>(at) - ZERO > 9) {
      store<u32>(END, at);
      return place;
    }
    value = readDecimal(at);
    store<u32>(found, load<u32>(found, 4) | (1 << place), 4);
    store<f64>(found + (place << 3), value, 8);
  }
  return FAILED;
}
