/** Bytes that are written from front to back. Its users are hot, so they write to `bytes` and `view` themselves. */
export class GrowingBytes {
  protected bytes: Buffer<ArrayBuffer>;
  protected view: DataView;
  protected at = 0;

  /** `spare` is memory that may be written over. It is used if it is large enough. */
  constructor(expectedBytes: number, spare?: ArrayBuffer) {
    this.bytes =
      spare && spare.byteLength >= expectedBytes ? Buffer.from(spare) : Buffer.allocUnsafeSlow(expectedBytes);
    this.view = new DataView(this.bytes.buffer);
  }

  /** In memory of its own, which can be handed to another thread. */
  finish(): Uint8Array<ArrayBuffer> {
    return new Uint8Array(this.bytes.buffer, 0, this.at);
  }

  /** Makes room for this many more. */
  protected reserve(count: number): void {
    if (this.at + count <= this.bytes.length) return;
    const grown = Buffer.allocUnsafeSlow(Math.max(this.at + count, 3 * this.bytes.length));
    this.bytes.copy(grown, 0, 0, this.at);
    this.bytes = grown;
    this.view = new DataView(grown.buffer);
  }
}
