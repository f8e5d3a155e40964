import { constants, deflateRawSync } from "node:zlib";
import { Zip, ZipPassThrough } from "fflate";

const DEFLATED = 8;

/** Deflates with zlib, which is several times as fast as fflate. Each piece is packed by itself. */
class Member extends ZipPassThrough {
  override compression = DEFLATED;
  /** Fixed, in local time as zip keeps it, so that the same content gives the same file. */
  override mtime = new Date(2000, 0, 1);

  protected override process(piece: Uint8Array, final: boolean): void {
    const finishFlush = final ? constants.Z_FINISH : constants.Z_SYNC_FLUSH;
    this.ondata(null, deflateRawSync(piece, { level: 3, finishFlush }), final);
  }
}

/** A zip file, written from front to back. */
export class ZipWriter {
  /** Of all that was written so far. */
  size = 0;
  readonly #ready: Uint8Array[] = [];
  readonly #zip = new Zip((error, bytes) => {
    if (error) throw error;
    this.size += bytes.length;
    this.#ready.push(bytes);
  });
  #member: Member | undefined;

  /** Ends the member before. */
  begin(name: string): void {
    this.#member?.push(new Uint8Array(), true);
    this.#zip.add((this.#member = new Member(name)));
  }

  write(text: string): void {
    this.#member!.push(Buffer.from(text));
  }

  end(): void {
    this.#member?.push(new Uint8Array(), true);
    this.#zip.end();
  }

  /** The bytes since the last call. */
  take(): Uint8Array {
    return Buffer.concat(this.#ready.splice(0));
  }
}
