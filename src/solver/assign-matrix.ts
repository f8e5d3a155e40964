import { type Assignment, type Ending, MAX_WEIGHT } from "./assignment.js";

export function assignMatrix(workload: number[][], power: number, growth: number): Assignment {
  const count = workload.length;
  const last = count - 1;
  const scale = workload.map((_, position) => Math.exp((last - 1 - position) * growth));
  const cost = workload.map((row) =>
    row.map((cell, x) => (x === last ? 0 : Math.min(cell ** power * scale[x], MAX_WEIGHT))),
  );
  const price = workload.map((): number => 0);
  const jobAt = workload.map((): number => -1);
  const donor = workload.map((): number => -1);

  function search(job: number, origin: number): { order: number[]; distance: number[] } {
    const distance = workload.map((): number => Infinity);
    const settled = workload.map((): boolean => false);
    const order: number[] = [];
    if (origin >= 0) settled[origin] = true;
    for (let from = origin, offset = 0; ;) {
      let next = -1;
      for (let x = 0; x < count; x++) {
        if (settled[x]) continue;
        const through = offset + cost[job][x] + price[x];
        if (through < distance[x]) {
          distance[x] = through;
          donor[x] = from;
        }
        if (next < 0 || distance[x] < distance[next]) next = x;
      }
      if (next < 0) return { order, distance };
      order.push(next);
      settled[next] = true;
      job = jobAt[next];
      if (job < 0) return { order, distance };
      from = next;
      offset = distance[next] - cost[job][next] - price[next];
    }
  }

  for (let job = 0; job < count; job++) {
    const { order, distance } = search(job, -1);
    const end = order[order.length - 1];
    for (const x of order) price[x] += distance[end] - distance[x];
    for (let x = end; x >= 0; x = donor[x]) jobAt[x] = donor[x] < 0 ? job : jobAt[donor[x]];
  }
  const weight = jobAt.map((job, x) => cost[job][x]);
  const donorWeight = workload.map((): number => 0);
  const extra = workload.map((): number => 0);
  for (const x of search(jobAt[last], last).order) {
    donorWeight[x] = cost[jobAt[donor[x]]][x];
    extra[x] = extra[donor[x]] + (donorWeight[x] - weight[x]);
  }
  const least = weight.reduce((sum, each) => sum + each);
  const endings: Ending[] = jobAt
    .map((job, position) => ({
      position,
      prefixCost: least + extra[position],
      ownWeight: workload[job][last] ** power * scale[last],
    }))
    .sort((a, b) => extra[a.position] - extra[b.position] || a.ownWeight - b.ownWeight);
  return { jobAt, weight, donor, donorWeight, endings, leftOver: endings[0] };
}
