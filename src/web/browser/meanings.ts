import { type Child, element } from "../../report/browser/dom.js";

/** Terms and what they mean, folded away under a title. */
export function meanings(title: string, terms: Record<string, string>, lead?: Child): HTMLElement {
  const pairs = Object.entries(terms).map(([term, meaning]) =>
    element("div", {}, element("dt", {}, term), element("dd", {}, meaning)),
  );
  return element("details", {}, element("summary", {}, title), lead, element("dl", { class: "meanings" }, ...pairs));
}
