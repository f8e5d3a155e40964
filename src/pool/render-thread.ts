import { move, transferableSymbol, valueSymbol } from "piscina";
import { renderBlock, type RenderTask } from "./render-block.js";

export default function renderInThread(task: RenderTask): unknown {
  const rendered = renderBlock(task);
  return move({ [transferableSymbol]: [rendered.text.buffer], [valueSymbol]: rendered } as never);
}
