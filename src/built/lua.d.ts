// The files of src/shared/store/scripts and modules, by name. Written by scripts/build/lua.mjs.
export const SCRIPTS: Record<string, string>;
export const MODULES: Record<string, string>;
