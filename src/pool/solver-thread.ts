// What a thread of the pool can be asked to do, each task under its export's name.
import { move, transferableSymbol, valueSymbol } from "piscina";
import { solveChunk, solveChunkToText, type SolveTask, type TextTask } from "./solve-chunk.js";

/** The value, with these bytes of it handed over and not copied. */
function moving(value: object, bytes: Uint8Array): unknown {
  return move({ [transferableSymbol]: [bytes.buffer], [valueSymbol]: value } as never);
}

export function solve(task: SolveTask): unknown {
  const solved = solveChunk(task);
  return moving(solved, solved.packed);
}

export function solveToText(task: TextTask): unknown {
  const rendered = solveChunkToText(task);
  return moving(rendered, rendered.text);
}
