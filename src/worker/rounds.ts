import type { SolvedChunk } from "../pool/solved-chunk.js";
import { decodeChunk, encodeChunk } from "../shared/codec/chunk.js";
import { packResults } from "../shared/codec/pack-results.js";
import { unpackResults } from "../shared/codec/unpack-results.js";

/** Solves what a chunk still lacks: all of it at first, and after a retry only the instances that had failed. */
export async function solveRound(
  input: Buffer,
  earlier: Buffer,
  solve: (chunk: Buffer) => Promise<SolvedChunk>,
): Promise<SolvedChunk> {
  if (earlier.length === 0) return solve(input);
  const results = [...unpackResults({ first: 0, packed: earlier })];
  const failed = results.filter((result) => result.status === "failed").map((result) => result.index);
  const entries = decodeChunk(input);
  const solved = await solve(encodeChunk(failed.map((offset) => entries[offset])));
  for (const result of unpackResults({ first: 0, packed: solved.packed })) results[failed[result.index]] = result;
  return { ...solved, packed: packResults(results) };
}
