import { hash } from "node:crypto";

/** Remembers names by a 64-bit hash: 16 MB for a million, where a Set of the names takes five times that. */
export class NameSet {
  private slots = new Int32Array(2 * 1024);
  private size = 0;

  has(name: string): boolean {
    return this.size > 0 && this.slots[this.find(...hashOf(name))] !== 0;
  }

  add(name: string): void {
    if (++this.size * 3 > this.slots.length) {
      const old = this.slots;
      this.slots = new Int32Array(2 * old.length);
      for (let at = 0; at < old.length; at += 2) if (old[at] !== 0) this.put(old[at], old[at + 1]);
    }
    this.put(...hashOf(name));
  }

  private put(high: number, low: number): void {
    const at = this.find(high, low);
    this.slots[at] = high;
    this.slots[at + 1] = low;
  }

  /** The slot that holds this hash, or the empty one where it would go. */
  private find(high: number, low: number): number {
    const { slots } = this;
    const mask = slots.length - 2;
    let at = low & mask;
    while (slots[at] !== 0 && (slots[at] !== high || slots[at + 1] !== low)) at = (at + 2) & mask;
    return at;
  }
}

function hashOf(name: string): [high: number, low: number] {
  const digest = hash("sha1", name, "buffer");
  return [digest.readInt32LE(0) | 1, digest.readInt32LE(4)];
}
