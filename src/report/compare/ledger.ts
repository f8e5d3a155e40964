// A record is its key's hash (4 bytes), whether it is taken (1), the lengths of its key and value (4 each), and both texts.
const [TAKEN, KEY_LENGTH, VALUE_LENGTH, TEXTS] = [4, 5, 9, 13];

const PAGE_BYTES = 2 ** 20;

/** FNV-1a, with its high bits folded into the low ones, which choose the slot. */
function hashOf(key: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < key.length; at++) hash = Math.imul(hash ^ key.charCodeAt(at), 0x01000193);
  return (hash ^ (hash >>> 15)) >>> 0;
}

/**
 * Texts by key, each of which can be taken once. They lie outside the heap, since a Map would take several times
 * their bytes, and holds no more than 2²⁴ keys.
 */
export class Ledger {
  readonly #pages: { bytes: Buffer; used: number }[] = [];
  /** Each is 0, or 1 + a record's address: its page × PAGE_BYTES + its offset. */
  #slots = new Float64Array(1024);
  #size = 0;

  /** Returns false, and changes nothing, if the key is there already. */
  add(key: string, value: string): boolean {
    return this.#add(key, value, false);
  }

  /** The key's value, or undefined if it has none. Either way, taking the key again gives null. */
  take(key: string): string | undefined | null {
    const address = this.#slots[this.#slotOf(key, hashOf(key))] - 1;
    if (address < 0) return void this.#add(key, "", true);
    const [bytes, at] = this.#locate(address);
    if (bytes[at + TAKEN]) return null;
    bytes[at + TAKEN] = 1;
    return valueAt(bytes, at);
  }

  /** In the order in which they were added. */
  *untaken(): Generator<string, void> {
    for (const { bytes, used } of this.#pages) {
      for (let at = 0; at < used; at = endOfValue(bytes, at)) if (!bytes[at + TAKEN]) yield valueAt(bytes, at);
    }
  }

  #add(key: string, value: string, taken: boolean): boolean {
    const hash = hashOf(key);
    const slot = this.#slotOf(key, hash);
    if (this.#slots[slot] !== 0) return false;
    const mostBytes = TEXTS + 3 * (key.length + value.length);
    let page = this.#pages.at(-1);
    if (!page || page.used + mostBytes > PAGE_BYTES) {
      this.#pages.push((page = { bytes: Buffer.allocUnsafeSlow(Math.max(PAGE_BYTES, mostBytes)), used: 0 }));
    }
    const { bytes, used: at } = page;
    bytes.writeUInt32LE(hash, at);
    bytes[at + TAKEN] = Number(taken);
    bytes.writeUInt32LE(bytes.write(key, at + TEXTS), at + KEY_LENGTH);
    bytes.writeUInt32LE(bytes.write(value, endOfKey(bytes, at)), at + VALUE_LENGTH);
    page.used = endOfValue(bytes, at);
    this.#slots[slot] = 1 + (this.#pages.length - 1) * PAGE_BYTES + at;
    if (3 * ++this.#size > 2 * this.#slots.length) this.#grow();
    return true;
  }

  #locate(address: number): [bytes: Buffer, at: number] {
    return [this.#pages[Math.floor(address / PAGE_BYTES)].bytes, address % PAGE_BYTES];
  }

  /** The slot that holds the key, or the empty one where it would go. */
  #slotOf(key: string, hash: number): number {
    const mask = this.#slots.length - 1;
    for (let slot = hash & mask; ; slot = (slot + 1) & mask) {
      if (this.#slots[slot] === 0) return slot;
      const [bytes, at] = this.#locate(this.#slots[slot] - 1);
      if (bytes.readUInt32LE(at) === hash && bytes.toString("utf8", at + TEXTS, endOfKey(bytes, at)) === key)
        return slot;
    }
  }

  #grow(): void {
    const slots = new Float64Array(2 * this.#slots.length);
    const mask = slots.length - 1;
    for (const entry of this.#slots) {
      if (entry === 0) continue;
      const [bytes, at] = this.#locate(entry - 1);
      let slot = bytes.readUInt32LE(at) & mask;
      while (slots[slot] !== 0) slot = (slot + 1) & mask;
      slots[slot] = entry;
    }
    this.#slots = slots;
  }
}

const endOfKey = (bytes: Buffer, at: number): number => at + TEXTS + bytes.readUInt32LE(at + KEY_LENGTH);
const endOfValue = (bytes: Buffer, at: number): number => endOfKey(bytes, at) + bytes.readUInt32LE(at + VALUE_LENGTH);
const valueAt = (bytes: Buffer, at: number): string =>
  bytes.toString("utf8", endOfKey(bytes, at), endOfValue(bytes, at));
