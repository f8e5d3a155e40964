// What a thread of the pool can be asked to do, each task under its export's name.
import { move, transferableSymbol, valueSymbol } from "piscina";
import { decodeChunk } from "../shared/codec/chunk.js";
import { keptBuffer } from "./kept-buffer.js";
import { type RangeTask, readRange } from "./ranges/read-range.js";
import { solveChunk, solveEntriesToText, type SolveTask, type TextTask } from "./solve-chunk.js";

/** The value, with these bytes of it handed over and not copied. */
function moving(value: object, bytes: Uint8Array): unknown {
  return move({ [transferableSymbol]: [bytes.buffer], [valueSymbol]: value } as never);
}

export function solve(task: SolveTask): unknown {
  const solved = solveChunk(task);
  return moving(solved, solved.packed);
}

export function solveToText(task: SolveTask & TextTask): unknown {
  const rendered = solveEntriesToText(decodeChunk(task.chunk), task);
  return moving(rendered, rendered.text);
}

export async function solveRange(task: RangeTask): Promise<unknown> {
  const entries = await readRange(task.range, task.overrides, keptBuffer);
  const rendered = entries && solveEntriesToText(entries, task);
  return rendered && moving(rendered, rendered.text);
}
