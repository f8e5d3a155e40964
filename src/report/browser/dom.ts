import { formatNumber } from "../../formats/write/wording.js";
import { DATA_ELEMENT_ID } from "../data.js";

/** A string always becomes a text node. No code here parses markup, so names and ids cannot turn into any. */
export type Content = Node | string | false | undefined;

export const present = (children: Content[]): (Node | string)[] =>
  children.filter((child) => child !== false && child !== undefined);

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: Content[]
): HTMLElementTagNameMap[Tag] {
  const created = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) created.setAttribute(name, value);
  created.append(...present(children));
  return created;
}

export function button(label: string, act: () => void, attributes: Record<string, string> = {}): HTMLButtonElement {
  const created = element("button", { type: "button", ...attributes }, label);
  created.addEventListener("click", () => {
    if (created.getAttribute("aria-disabled") !== "true") act();
  });
  return created;
}

/** Not the `disabled` property, which would take the keyboard's focus away from a button that was just pressed. */
export function setEnabled(control: HTMLElement, enabled: boolean): void {
  control.setAttribute("aria-disabled", String(!enabled));
}

/** Leaves equal text alone, so that a live region does not repeat itself. */
export function setText(target: HTMLElement, text: string): void {
  if (target.textContent !== text) target.textContent = text;
}

export function checkbox(label: string, checked: boolean, change: (checked: boolean) => void): HTMLElement {
  const input = element("input", { type: "checkbox" });
  input.checked = checked;
  input.addEventListener("change", () => change(input.checked));
  return element("label", {}, input, label);
}

/** `change` is told the place of the chosen option. */
export function choice(label: string, options: string[], change: (at: number) => void): HTMLElement {
  const select = element("select", { "aria-label": label }, ...options.map((option) => element("option", {}, option)));
  select.addEventListener("change", () => change(select.selectedIndex));
  return element("label", {}, label, select);
}

export const toolbar = (...children: Content[]): HTMLElement => element("div", { class: "toolbar" }, ...children);
export const hint = (...children: Content[]): HTMLElement => element("p", { class: "hint" }, ...children);
export const list = (items: string[]): HTMLElement =>
  element("ul", {}, ...items.map((item) => element("li", {}, item)));

export function card(title: string, ...children: Content[]): HTMLElement {
  return element("section", { class: "card" }, element("h2", {}, title), ...children);
}

export function notice(title: string, ...children: Content[]): HTMLElement {
  return element("section", { class: "notice" }, element("h2", {}, title), ...children);
}

export function folded(title: string, ...children: Content[]): HTMLElement {
  return element("details", {}, element("summary", {}, title), ...children);
}

/** Terms and what they mean. */
export function glossary(terms: Record<string, string>): HTMLElement {
  return figures(Object.entries(terms), "meanings");
}

export type Figure = [label: string, value: string | number | undefined];

export function figures(all: Figure[], className = "figures"): HTMLElement {
  const pairs = all.flatMap(([label, value]) => {
    if (value === undefined) return [];
    const shown = typeof value === "number" ? element("dd", { title: `${value}` }, formatNumber(value)) : undefined;
    return element("div", {}, element("dt", {}, label), shown ?? element("dd", {}, `${value}`));
  });
  return element("dl", { class: className }, ...pairs);
}

export function embeddedData<Data>(): Data {
  return JSON.parse(document.getElementById(DATA_ELEMENT_ID)!.textContent) as Data;
}
