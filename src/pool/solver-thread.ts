// What a thread of the pool can be asked to do, each task under its export's name.
import { move, transferableSymbol, valueSymbol } from "piscina";
import { decodeChunk } from "../shared/codec/chunk.js";
import { keptBuffer, type RangeTask, readRange } from "./file-ranges.js";
import { type ChunkTask, solveEntries, solveEntriesToText, type TextTask } from "./solve-chunk.js";

/** The value, with these bytes of it handed over and not copied. */
function moving(value: object, bytes: Uint8Array): unknown {
  return move({ [transferableSymbol]: [bytes.buffer], [valueSymbol]: value } as never);
}

export function solve(task: ChunkTask): unknown {
  const solved = solveEntries(decodeChunk(task.chunk), task);
  return moving(solved, solved.packed);
}

export function solveToText(task: ChunkTask & TextTask): unknown {
  const rendered = solveEntriesToText(decodeChunk(task.chunk), task);
  return moving(rendered, rendered.text);
}

export async function solveRange(task: RangeTask): Promise<unknown> {
  const entries = await readRange(task.range, task.overrides, keptBuffer);
  const rendered = entries && solveEntriesToText(entries, task);
  return rendered && moving(rendered, rendered.text);
}
