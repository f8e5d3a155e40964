// One problem at a time lives in linear memory, laid out afresh by `reserve`. Nothing is allocated or collected.

/** Jobs, and so also positions. */
export let count: i32 = 0;
/** `count` rounded up to whole steps of the vector loops. Entries beyond `count` are kept out of every minimum. */
export let width: i32 = 0;

/** f64 matrices of weights, one the transpose of the other, so that every scan reads memory in order. */
export let byJob: usize = 0;
export let byPosition: usize = 0;
/** u32 matrix by position: the auction's rounded weights. */
export let rough: usize = 0;

// f64 vectors.
export let scale: usize = 0;
export let price: usize = 0;
export let openPrice: usize = 0;
export let distance: usize = 0;
export let offset: usize = 0;
export let settledDistance: usize = 0;
export let blockLeast: usize = 0;
export let ownWeight: usize = 0;
export let weight: usize = 0;
export let donorWeight: usize = 0;
export let extra: usize = 0;

// i32 vectors.
export let jobAt: usize = 0;
export let positionOf: usize = 0;
export let donor: usize = 0;
export let settled: usize = 0;
export let roughPrice: usize = 0;

let top: usize = 0;

function take(bytes: i32): usize {
  const start = top;
  top += (bytes + 63) & ~63;
  return start;
}

/** Returns false if the memory cannot be had. */
export function reserve(jobs: i32): bool {
  count = jobs;
  width = (jobs + 7) & ~7;
  top = (__heap_base + 63) & ~63;
  const vector = width * 8;
  scale = take(vector);
  price = take(vector);
  openPrice = take(vector);
  distance = take(vector);
  offset = take(vector);
  settledDistance = take(vector);
  blockLeast = take(vector);
  ownWeight = take(vector);
  weight = take(vector);
  donorWeight = take(vector);
  extra = take(vector);
  jobAt = take(vector);
  positionOf = take(vector);
  donor = take(vector);
  settled = take(vector);
  roughPrice = take(vector);
  byJob = take(vector * width);
  byPosition = take(vector * width);
  rough = take((vector * width) / 2);
  const missing = <i32>(top >> 16) + 1 - memory.size();
  return missing <= 0 || memory.grow(missing) >= 0;
}

export function rowOf(matrix: usize, row: i32): usize {
  return matrix + ((row * width) << 3);
}

export function real(vector: usize, at: i32): f64 {
  return load<f64>(vector + (at << 3));
}

export function setReal(vector: usize, at: i32, value: f64): void {
  store<f64>(vector + (at << 3), value);
}

export function whole(vector: usize, at: i32): i32 {
  return load<i32>(vector + (at << 2));
}

export function setWhole(vector: usize, at: i32, value: i32): void {
  store<i32>(vector + (at << 2), value);
}

export function fillReal(vector: usize, value: f64): void {
  const pair = f64x2.splat(value);
  for (let at = vector, end = vector + (width << 3); at < end; at += 32) {
    v128.store(at, pair);
    v128.store(at, pair, 16);
  }
}

export function fillWhole(vector: usize, value: i32): void {
  const four = i32x4.splat(value);
  for (let at = vector, end = vector + (width << 2); at < end; at += 16) v128.store(at, four);
}
