const SPACE: u32 = 32;
/** A bit for each of tab, line feed, carriage return and space. */
const SPACES: u64 = (1 << 9) | (1 << 10) | (1 << 13) | ((<u64>1) << 32);

export const COMMA: u32 = 44;

export function pastSpace(at: usize): usize {
  for (let byte: u32; (byte = load<u8>(at)) <= SPACE && ((SPACES >> byte) & 1) !== 0;) at++;
  return at;
}
