import { GrowingBytes } from "../../../write/growing-bytes.js";
import { DECIMAL_BYTES, writeDecimal } from "../../../write/shortest-decimal.js";
import { BACKSLASH, CLOSE_BRACE, CLOSE_BRACKET, COMMA, OPEN_BRACE, OPEN_BRACKET, QUOTE } from "../../json/scanner.js";

const COLON = 0x3a;

/**
 * Writes what `JSON.stringify` does, which is slow for numbers of 17 digits. No list or object may be empty, and a
 * list's items are of one type.
 */
export class JsonBytes extends GrowingBytes {
  /** Once no object has their shapes, V8 forgets those, and with them the compiled code that builds instances. */
  latest: object | undefined;

  /** `start` is the first members as JSON, each followed by a comma. */
  objectOf(start: string, members: Record<string, unknown>): Buffer {
    this.latest = members;
    this.at = 0;
    this.#raw(`{${start}`);
    this.#members(members);
    const text = Buffer.allocUnsafe(this.at);
    this.bytes.copy(text, 0, 0, this.at);
    return text;
  }

  #members(members: Record<string, unknown>): void {
    for (const name in members) {
      this.#string(name);
      this.bytes[this.at++] = COLON;
      this.#value(members[name]);
      this.bytes[this.at++] = COMMA;
    }
    this.bytes[this.at - 1] = CLOSE_BRACE;
  }

  /** Leaves room for the marks that follow it. */
  #value(value: unknown): void {
    this.reserve(2 * DECIMAL_BYTES);
    if (typeof value === "number") this.at = writeDecimal(this.view, this.at, value);
    else if (typeof value === "string") this.#string(value);
    else if (typeof value !== "object") this.#raw(JSON.stringify(value));
    else if (Array.isArray(value)) {
      this.bytes[this.at++] = OPEN_BRACKET;
      if (typeof value.at(0) === "number") this.#numbers(value as number[]);
      else {
        for (const item of value) {
          this.#value(item);
          this.bytes[this.at++] = COMMA;
        }
      }
      this.bytes[this.at - 1] = CLOSE_BRACKET;
    } else {
      this.bytes[this.at++] = OPEN_BRACE;
      this.#members(value as Record<string, unknown>);
    }
  }

  /** Apart from other lists, since V8 boxes the numbers of an array that shares a loop with arrays of text. */
  #numbers(numbers: number[]): void {
    this.reserve((numbers.length + 1) * DECIMAL_BYTES);
    const { bytes, view } = this;
    let { at } = this;
    for (let i = 0; i < numbers.length; i++) {
      at = writeDecimal(view, at, numbers[i]);
      bytes[at++] = COMMA;
    }
    this.at = at;
  }

  #string(text: string): void {
    this.reserve(text.length + DECIMAL_BYTES);
    const { bytes } = this;
    let { at } = this;
    bytes[at++] = QUOTE;
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code < 0x20 || code > 0x7e || code === QUOTE || code === BACKSLASH) return this.#raw(JSON.stringify(text));
      bytes[at++] = code;
    }
    bytes[at++] = QUOTE;
    this.at = at;
  }

  #raw(json: string): void {
    this.reserve(3 * json.length + DECIMAL_BYTES);
    this.at += this.bytes.write(json, this.at);
  }
}
