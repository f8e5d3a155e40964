import { crc32, inflateRawSync } from "node:zlib";
import { Damage } from "./xml.js";

export interface ZipMember {
  name: string;
  size: number;
  /** Never gives more than `size` bytes, and throws if they fail their checksum. */
  read(): Buffer;
}

const END_RECORD = Buffer.from("504b0506", "hex");
const END_RECORD_64 = Buffer.from("504b0606", "hex");
const DIRECTORY_ENTRY = 0x02014b50;
const SEE_ZIP64 = 0xffffffff;

/**
 * Lists a zip file's members, and throws a Damage if it is damaged. Libraries such as fflate ignore checksums, so one
 * flipped bit could change a workload unseen.
 */
export function listZip(zip: Buffer): ZipMember[] {
  return orDamage("its directory cannot be read", () => membersOf(zip));
}

/** A wrong offset or a broken stream shows as an error of Node's, whose words would tell a user nothing. */
function orDamage<T>(cause: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof Damage ? error : new Damage(cause);
  }
}

function membersOf(zip: Buffer): ZipMember[] {
  const end = zip.lastIndexOf(END_RECORD);
  if (end < 0) throw new Damage("its end is missing");
  const count = zip.readUInt16LE(end + 10);
  let at = zip.readUInt32LE(end + 16);
  if (at === SEE_ZIP64) at = Number(zip.readBigUInt64LE(zip.lastIndexOf(END_RECORD_64) + 48));
  const members: ZipMember[] = [];
  while (zip.readUInt32LE(at) === DIRECTORY_ENTRY) {
    const nameEnd = at + 46 + zip.readUInt16LE(at + 28);
    const extraEnd = nameEnd + zip.readUInt16LE(at + 30);
    members.push(memberAt(zip, at, nameEnd, zip.subarray(nameEnd, extraEnd)));
    at = extraEnd + zip.readUInt16LE(at + 32);
  }
  if (members.length !== count && count !== 0xffff) throw new Damage("its directory is incomplete");
  return members;
}

function memberAt(zip: Buffer, at: number, nameEnd: number, extra: Buffer): ZipMember {
  let wide = 0;
  const [size, packedSize, headerAt] = [24, 20, 42].map((offset) => {
    const value = zip.readUInt32LE(at + offset);
    return value === SEE_ZIP64 ? Number(zip64Fields(extra).readBigUInt64LE(8 * wide++)) : value;
  });
  const name = zip.toString("utf8", at + 46, nameEnd);
  const read = (): Buffer => {
    const localNameEnd = headerAt + 30 + zip.readUInt16LE(headerAt + 26);
    const start = localNameEnd + zip.readUInt16LE(headerAt + 28);
    const packed = zip.subarray(start, start + packedSize);
    const stored = zip.readUInt16LE(at + 10) === 0;
    const bytes = stored ? packed : inflateRawSync(packed, { maxOutputLength: size + 1 });
    if (bytes.length !== size || crc32(bytes) !== zip.readUInt32LE(at + 16)) {
      throw new Damage(`${name} fails its checksum`);
    }
    return bytes;
  };
  // No checksum covers the names, and a part under a damaged name would just be missed.
  if (zip.toString("utf8", headerAt + 30, headerAt + nameEnd - at - 16) !== name) throw new Damage("a name is damaged");
  return { name, size, read: () => orDamage(`${name} cannot be unpacked`, read) };
}

function zip64Fields(extra: Buffer): Buffer {
  let at = 0;
  while (extra.readUInt16LE(at) !== 1) at += 4 + extra.readUInt16LE(at + 2);
  return extra.subarray(at + 4);
}
