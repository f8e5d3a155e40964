import { type Layout, renderHeader } from "../formats/write/render.js";
import type { ResultBlock } from "../shared/codec/unpack-results.js";
import { renderBlock } from "./render-block.js";

/** One whole file, made in the calling thread. Its bytes depend only on the results and the layout. */
export async function* encodeResults(blocks: AsyncIterable<ResultBlock>, layout: Layout): AsyncIterable<Uint8Array> {
  if (layout.format === "parquet") throw new Error("Parquet cannot be written yet");
  const header = renderHeader(layout);
  if (header !== "") yield Buffer.from(header);
  for await (const block of blocks) yield renderBlock({ block, layout }).text;
}
