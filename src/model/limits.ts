export const MAX_MATRIX_JOBS = 2_000;
export const MAX_LIST_JOBS = 100_000;
/** Per agent, for an interleaved search on the machine clock. */
export const MAX_INTERLEAVED_JOBS = 250;
/** Of one instance's text, after decompression. */
export const MAX_INSTANCE_BYTES = 256 * 1024 * 1024;
/** Of `meta` as JSON. */
export const MAX_META_BYTES = 4 * 1024;
/** How many faults of one instance are named. */
export const MAX_FAULTS = 50;
