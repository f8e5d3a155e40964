import type { Entry } from "../../model/entry.js";
import { FORMAT_VERSION, requireKnownFormat } from "./format-version.js";

// A chunk's bytes: the format version (1 byte), the index's length (4), the index as JSON, then the instances' texts.
const PREAMBLE_BYTES = 5;

/** Stands for the length of a text that is the one before it, as with --vary, and is not stored again. From version 2. */
const REPEATED = -1;

interface ChunkIndex {
  lengths: number[];
  /** 0 where an entry has no line. */
  lines: number[];
  /** Every other field of the entries, given once for each run of entries that agree on them. */
  runs: [count: number, fields: Omit<Entry, "text" | "line">][];
}

function sameFields(one: Entry, other: Entry): boolean {
  return (
    one.file === other.file &&
    one.error === other.error &&
    one.overrides === other.overrides &&
    one.varied === other.varied &&
    one.frontierPoints === other.frontierPoints
  );
}

function headAndTexts(entries: Entry[]): Buffer[] {
  const texts: Buffer[] = [];
  const index: ChunkIndex = { lengths: [], lines: [], runs: [] };
  entries.forEach((entry, offset) => {
    const isRepeated = offset > 0 && entry.text === entries[offset - 1].text;
    if (!isRepeated) texts.push(entry.text);
    index.lengths.push(isRepeated ? REPEATED : entry.text.length);
    index.lines.push(entry.line ?? 0);
    const { file, error, errors, overrides, varied, frontierPoints } = entry;
    if (offset > 0 && sameFields(entry, entries[offset - 1])) index.runs[index.runs.length - 1][0]++;
    else index.runs.push([1, { file, error, errors, overrides, varied, frontierPoints }]);
  });
  const json = JSON.stringify(index);
  const head = Buffer.allocUnsafe(PREAMBLE_BYTES + Buffer.byteLength(json));
  head[0] = FORMAT_VERSION;
  head.writeUInt32LE(head.write(json, PREAMBLE_BYTES), 1);
  return [head, ...texts];
}

/** The head and the texts come apart, so that one huge instance need not be copied. */
export function encodeChunkPieces(entries: Entry[]): [head: Buffer, texts: Buffer] {
  const [head, ...texts] = headAndTexts(entries);
  return [head, texts.length === 1 ? texts[0] : Buffer.concat(texts)];
}

/** In memory of its own, which can be handed to another thread. */
export function encodeChunk(entries: Entry[]): Buffer<ArrayBuffer> {
  const pieces = headAndTexts(entries);
  const chunk = Buffer.allocUnsafeSlow(pieces.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const piece of pieces) {
    chunk.set(piece, at);
    at += piece.length;
  }
  return chunk;
}

export function decodeChunk(bytes: Uint8Array): Entry[] {
  const chunk = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  requireKnownFormat(chunk[0]);
  let at = PREAMBLE_BYTES + chunk.readUInt32LE(1);
  const { lengths, lines, runs } = JSON.parse(chunk.toString("utf8", PREAMBLE_BYTES, at)) as ChunkIndex;
  const entries: Entry[] = [];
  for (const [count, { file, error, errors, overrides, varied, frontierPoints }] of runs) {
    for (let left = count; left > 0; left--) {
      const length = lengths[entries.length];
      const text = length === REPEATED ? entries[entries.length - 1].text : chunk.subarray(at, (at += length));
      entries.push({
        text,
        file,
        line: lines[entries.length] || undefined,
        error,
        errors,
        overrides,
        varied,
        frontierPoints,
      });
    }
  }
  if (at !== chunk.length) throw new Error(`A stored chunk has ${chunk.length} bytes where its index counts ${at}`);
  return entries;
}

/** Stand-ins that keep the places of instances whose input Redis has lost. */
export function blankEntries(count: number): Entry[] {
  return Array.from({ length: count }, () => ({ text: Buffer.alloc(0) }));
}
