// What a thread of the pool can be asked to do, each task under its export's name.
import { move, transferableSymbol, valueSymbol } from "piscina";
import { renderBlock, type RenderTask } from "./render-block.js";

export { solveChunk } from "./solve-chunk.js";

export function render(task: RenderTask): unknown {
  const rendered = renderBlock(task);
  return move({ [transferableSymbol]: [rendered.text.buffer], [valueSymbol]: rendered } as never);
}
