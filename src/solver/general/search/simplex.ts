// A linear programme in a few variables, for the master problem. Its answer guides the search, and proves nothing.

export interface Plane {
  /** At the origin. */
  height: number;
  slope: number[];
}

const TOLERANCE = 1e-12;
const MAX_PIVOTS = 50;

/**
 * The point of a box at which the least of the planes is highest, and the weights, by index, of the planes that meet
 * there. This is the simplex method on the dual: a mixture of planes whose slope the box's sides balance.
 */
export function maximiseLeastPlane(
  planes: Plane[],
  lower: number[],
  upper: number[],
): { height: number; point: number[]; weights: Map<number, number> } {
  const size = lower.length + 1;
  const unit = (row: number, sign: number): number[] =>
    Array.from({ length: size }, (_, at) => (at === row ? sign : 0));
  // Each column is a constraint, entries · (height, point) ≤ limit.
  const columns = [
    ...upper.map((limit, at) => ({ entries: unit(at + 1, 1), limit })),
    ...lower.map((limit, at) => ({ entries: unit(at + 1, -1), limit: -limit })),
    ...planes.map(({ height, slope }) => ({ entries: [1, ...slope.map((value) => -value)], limit: height })),
  ];
  const sides = 2 * lower.length;
  const first = planes.reduce((least, { height }, at) => (height < planes[least].height ? at : least), 0);
  const { slope } = planes[first];
  const basis = [sides + first, ...slope.map((value, at) => (value >= 0 ? at : lower.length + at))];
  // The basis's inverse. Its first column holds the basic variables, since only the weights' sum is not 0.
  const inverse = [unit(0, 1), ...slope.map((value, at) => unit(at + 1, value >= 0 ? 1 : -1).with(0, Math.abs(value)))];
  const vertex = unit(0, 0);

  for (let pivots = 0; ; pivots++) {
    for (let at = 0; at < size; at++) {
      vertex[at] = 0;
      for (let row = 0; row < size; row++) vertex[at] += columns[basis[row]].limit * inverse[row][at];
    }
    let entering = -1;
    let worst = TOLERANCE;
    for (let at = 0; at < columns.length; at++) {
      const excess = dot(columns[at].entries, vertex) - columns[at].limit;
      if (excess <= worst || basis.includes(at)) continue;
      entering = at;
      worst = excess;
    }
    if (entering < 0 || pivots === MAX_PIVOTS) break;
    const change = inverse.map((row) => dot(row, columns[entering].entries));
    let leaving = -1;
    for (let row = 0; row < size; row++) {
      if (!(change[row] > TOLERANCE)) continue;
      if (leaving < 0 || inverse[row][0] / change[row] < inverse[leaving][0] / change[leaving]) leaving = row;
    }
    if (leaving < 0) break;
    basis[leaving] = entering;
    for (let at = 0; at < size; at++) {
      inverse[leaving][at] /= change[leaving];
      for (let row = 0; row < size; row++) if (row !== leaving) inverse[row][at] -= change[row] * inverse[leaving][at];
    }
  }
  const weights = new Map<number, number>();
  for (const [row, column] of basis.entries())
    if (column >= sides && inverse[row][0] > 0) weights.set(column - sides, inverse[row][0]);
  return { height: vertex[0], point: vertex.slice(1), weights };
}

function dot(one: number[], other: number[]): number {
  let sum = 0;
  for (let at = 0; at < one.length; at++) sum += one[at] * other[at];
  return sum;
}
