// An .xlsx file is a zip file of XML parts that refer to each other (ECMA-376, part 2). This reads those three layers.
import { posix } from "node:path";
import { crc32, inflateRawSync } from "node:zlib";
import { Parser } from "saxen";

interface Relationship {
  id: string;
  /** The last word of its type, such as "worksheet", which the strict and the usual format share. */
  type: string;
  /** Undefined if the file lacks it. */
  part: ZipMember | undefined;
}

/** Parts' names do not differ by case or by escapes, and some writers leave in Windows' backslashes. */
function keyOf(name: string): string {
  const unescaped = name.replace(/(%[\da-f]{2})+/gi, (bytes) =>
    Buffer.from(bytes.replaceAll("%", ""), "hex").toString(),
  );
  return posix.normalize(`/${unescaped.replaceAll("\\", "/")}`).toLowerCase();
}

/** The parts of an Office file, which are found through relationships and may have any names. */
export class OfficePackage {
  private readonly parts = new Map<string, ZipMember>();

  /** `onRead` is told a part's size before it is unpacked, so that it can refuse a zip bomb. */
  constructor(zip: Buffer, onRead: (bytes: number) => void) {
    for (const member of listZip(zip)) {
      const key = keyOf(member.name);
      if (this.parts.has(key) && member.size > 0) throw new DamageError(`it has two parts called ${member.name}`);
      const read = (): Buffer => {
        onRead(member.size);
        return member.read();
      };
      this.parts.set(key, { ...member, read });
    }
  }

  part(name: string): ZipMember | undefined {
    return this.parts.get(keyOf(name));
  }

  /** Those of a part, or of the package itself. */
  relationshipsOf(source?: ZipMember): Relationship[] {
    const { dir, base } = posix.parse(source ? keyOf(source.name) : "/");
    const list = this.parts.get(posix.join(dir, "_rels", `${base}.rels`));
    const relationships: Relationship[] = [];
    if (!list) return relationships;
    visit(list, {
      open: (name, attributes) => {
        if (name !== "Relationship") return;
        const [id = "", type = "", target = ""] = ["Id", "Type", "Target"].map((key) => attribute(attributes, key));
        const part = this.part(/^[/\\]/.test(target) ? target : `${dir}/${target}`) ?? this.part(target);
        relationships.push({ id, type: posix.basename(type), part });
      },
    });
    return relationships;
  }
}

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
 * Lists a zip file's members, and throws a DamageError if it is damaged. Libraries such as fflate ignore checksums, so one
 * flipped bit could change a workload unseen.
 */
function listZip(zip: Buffer): ZipMember[] {
  return orDamage("its directory cannot be read", () => membersOf(zip));
}

/** A wrong offset or a broken stream shows as an error of Node's, whose words would tell a user nothing. */
function orDamage<T>(cause: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof DamageError ? error : new DamageError(cause);
  }
}

function membersOf(zip: Buffer): ZipMember[] {
  const end = zip.lastIndexOf(END_RECORD);
  if (end < 0) throw new DamageError("its end is missing");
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
  if (members.length !== count && count !== 0xffff) throw new DamageError("its directory is incomplete");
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
      throw new DamageError(`${name} fails its checksum`);
    }
    return bytes;
  };
  // No checksum covers the names, and a part under a damaged name would just be missed.
  if (zip.toString("utf8", headerAt + 30, headerAt + nameEnd - at - 16) !== name)
    throw new DamageError("a name is damaged");
  return { name, size, read: () => orDamage(`${name} cannot be unpacked`, read) };
}

function zip64Fields(extra: Buffer): Buffer {
  let at = 0;
  while (extra.readUInt16LE(at) !== 1) at += 4 + extra.readUInt16LE(at + 2);
  return extra.subarray(at + 4);
}

/** The workbook is broken, and the message tells its user how. */
export class DamageError extends Error {}

/** Their values still have their entities. */
export type Attributes = () => Record<string, string>;

/** Names come without their prefixes, which differ from writer to writer. */
export interface Visitor {
  open(name: string, attributes: Attributes): void;
  close?(name: string): void;
  text?(text: string): void;
}

const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

/** saxen's own decoder cuts a character above U+FFFF down to another one. */
function decoded(text: string): string {
  if (!text.includes("&")) return text;
  return text.replace(
    /&(?:#(x[\da-f]{1,6}|\d{1,7})|(amp|lt|gt|quot|apos));/gi,
    (entity, code?: string, name?: string) => {
      if (code === undefined) return ENTITIES[name!.toLowerCase()];
      return Number(`0${code}`) <= 0x10ffff ? String.fromCodePoint(Number(`0${code}`)) : entity;
    },
  );
}

const localName = (name: string): string => name.slice(name.indexOf(":") + 1);

export function attribute(attributes: Attributes, name: string): string | undefined {
  const found = Object.entries(attributes()).find(([key]) => localName(key) === name && !key.startsWith("xmlns"));
  return found && decoded(found[1]);
}

export function isTrue(value: string | undefined): boolean {
  return value === "1" || value === "true";
}

export function visit(part: ZipMember, visitor: Visitor): void {
  const bytes = part.read();
  const encoding =
    bytes[0] === 0xff || bytes[1] === 0 ? "utf-16le" : bytes[0] === 0xfe || bytes[0] === 0 ? "utf-16be" : "utf-8";
  new Parser()
    .on("openTag", (name, attributes) => visitor.open(localName(name), attributes))
    .on("closeTag", (name) => visitor.close?.(localName(name)))
    .on("text", (text) => visitor.text?.(decoded(text)))
    .on("cdata", (text) => visitor.text?.(text))
    .on("error", ({ message }) => {
      throw new DamageError(`${part.name} is not XML: ${message}`);
    })
    .parse(new TextDecoder(encoding).decode(bytes));
}
