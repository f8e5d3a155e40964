import { element } from "./dom.js";

/** A legend whose marks differ only in colour. */
export function colourKey(entries: { title: string; colour: string }[]): HTMLElement {
  const items = entries.map(({ title, colour }) => {
    const mark = element("i", { class: "mark" });
    mark.style.background = colour;
    return element("li", {}, mark, title);
  });
  return element("ul", { class: "legend" }, ...items);
}
