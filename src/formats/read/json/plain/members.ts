/** The layout that assembly/members.ts describes. */
const SLOT_BYTES = 64;
const TABLE_BYTES = 32 * SLOT_BYTES;
const MOST_NAMES = 31;
export const KIND_BYTES = TABLE_BYTES + 8 * (1 + MOST_NAMES);

/** One kind of object: the names that it may have, and what the object under way has shown so far. */
export class Members<Name extends string> {
  /** The names whose values are no numbers. */
  readonly others: readonly Name[];
  readonly table: number;
  readonly found: number;
  readonly #seen: Int32Array;
  readonly #numbers: Float64Array;

  /** It takes `KIND_BYTES` of the reader's memory, from `address` on. */
  constructor(
    memory: ArrayBuffer,
    address: number,
    slotOf: (firstByte: number, length: number) => number,
    { numbers, others }: { numbers: readonly string[]; others: readonly Name[] },
  ) {
    this.others = others;
    this.table = address;
    this.found = address + TABLE_BYTES;
    this.#seen = new Int32Array(memory, this.found, 1);
    this.#numbers = new Float64Array(memory, this.found + 8 * (1 + others.length), numbers.length);
    const table = Buffer.from(memory, address, TABLE_BYTES);
    for (const [place, name] of [...others, ...numbers].entries()) {
      const slot = slotOf(name.charCodeAt(0), name.length);
      if (table[slot] !== 0) throw new Error(`The key ${name} shares its hash with another`);
      table.write(`${name}"`, slot);
      table.writeInt32LE(place, slot + 32);
      table.writeInt32LE(Number(place >= others.length), slot + 36);
    }
  }

  begin(): void {
    this.#seen[0] = 0;
  }

  /** The value of the key that has this place among the numbers, or NaN if the object lacks it. */
  number(place: number): number {
    return (this.#seen[0] >> (this.others.length + place)) & 1 ? this.#numbers[place] : NaN;
  }
}
