export const MAX_MATRIX_JOBS = 2_000;
export const MAX_LIST_JOBS = 100_000;
/** Of one instance's text, after decompression. */
export const MAX_INSTANCE_BYTES = 256 * 1024 * 1024;
/** Of `meta` as JSON. */
export const MAX_META_BYTES = 4 * 1024;
