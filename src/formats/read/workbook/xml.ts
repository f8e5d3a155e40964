import { Parser } from "saxen";

/** A cause that a user can be told: the workbook is broken, and our code is not. */
export class Damage extends Error {}

/** Their values still have their entities. */
export type Attributes = () => Record<string, string>;

/** Names come without their prefixes, which differ from writer to writer. */
export interface Visitor {
  open(name: string, attributes: Attributes): void;
  close?(name: string): void;
  text?(text: string): void;
}

const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

/** saxen's own decoder cuts a character above U+FFFF down to another one. */
function decoded(text: string): string {
  if (!text.includes("&")) return text;
  return text.replace(
    /&(?:#(x[\da-f]{1,6}|\d{1,7})|(amp|lt|gt|quot|apos));/gi,
    (entity, code?: string, name?: string) => {
      if (code === undefined) return ENTITIES[name!.toLowerCase()];
      return Number(`0${code}`) <= 0x10ffff ? String.fromCodePoint(Number(`0${code}`)) : entity;
    },
  );
}

const localName = (name: string): string => name.slice(name.indexOf(":") + 1);

export function attribute(attributes: Attributes, name: string): string | undefined {
  const found = Object.entries(attributes()).find(([key]) => localName(key) === name && !key.startsWith("xmlns"));
  return found && decoded(found[1]);
}

export function isTrue(value: string | undefined): boolean {
  return value === "1" || value === "true";
}

export function visit(part: { name: string; read(): Buffer }, visitor: Visitor): void {
  const bytes = part.read();
  const encoding =
    bytes[0] === 0xff || bytes[1] === 0 ? "utf-16le" : bytes[0] === 0xfe || bytes[0] === 0 ? "utf-16be" : "utf-8";
  new Parser()
    .on("openTag", (name, attributes) => visitor.open(localName(name), attributes))
    .on("closeTag", (name) => visitor.close?.(localName(name)))
    .on("text", (text) => visitor.text?.(decoded(text)))
    .on("cdata", (text) => visitor.text?.(text))
    .on("error", ({ message }) => {
      throw new Damage(`${part.name} is not XML: ${message}`);
    })
    .parse(new TextDecoder(encoding).decode(bytes));
}
