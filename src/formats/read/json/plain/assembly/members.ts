// Reads an object's keys, and those of its values that are numbers. Fields may come in any order, so a key is found by
// its hash: trying one name after another is guessed wrongly by the processor half of the time.
//
// The caller describes each kind of object in a table of 32 slots. A slot has 64 bytes: a name with its closing quote
// (32), its place among the names (i32), and whether its value is a number (i32).
import { END, readDecimal } from "./decimal";
import { COMMA, pastSpace } from "./space";

const QUOTE: u32 = 34;
const COLON: u32 = 58;
const OPEN_BRACE: u32 = 123;
const CLOSE_BRACE: u32 = 125;

const CLOSED = -1;
const FAILED = -2;

export function slotOf(firstByte: u32, length: u32): u32 {
  return ((9 * firstByte + length) & 31) << 6;
}

/** A bit for each of the 32 bytes from `at` that equals its counterpart. */
function sameBytes(at: usize, low: v128, high: v128): u32 {
  return i8x16.bitmask(i8x16.eq(v128.load(at), low)) | (i8x16.bitmask(i8x16.eq(v128.load(at, 16), high)) << 16);
}

/**
 * Reads on to the next value that is no number, and gives its key's place; or CLOSED, or FAILED. `found` holds a bit for
 * each key so far (8 bytes, 0 before the brace), and then the numbers by their places.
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
    const slot = table + slotOf(load<u8>(at), length);
    const place = load<i32>(slot, 32);
    const matching = ctz(~inline.always(sameBytes(at, v128.load(slot), v128.load(slot, 16))));
    if (matching <= length || (seen & (1 << place)) !== 0) return FAILED;
    store<u32>(found, (seen |= 1 << place));

    at = inline.always(pastSpace(at + length + 1));
    if (load<u8>(at) !== COLON) return FAILED;
    at = inline.always(pastSpace(at + 1));
    if (load<i32>(slot, 36) === 0) {
      store<u32>(END, at);
      return place;
    }
    value = readDecimal(at);
    store<f64>(found + (place << 3), value, 8);
  }
  return FAILED;
}
