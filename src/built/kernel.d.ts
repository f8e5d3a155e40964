/** src/solver/kernel/assembly as WebAssembly. Written by scripts/build/wasm.mjs. */
export const KERNEL_BASE64: string;
