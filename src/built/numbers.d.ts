/** src/formats/read/json/plain/assembly as WebAssembly. Written by scripts/build/wasm.mjs. */
export const NUMBERS_BASE64: string;
