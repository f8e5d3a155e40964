// Tables with a row for each job, and their rows dealt out to the parts of a dataset.

export const TITLES =
  "instance,agent,job,workload,kappa,deteriorationRate,bound,budget,earlinessCost,tardinessCost,slackCost";

/** Of instances of 3 + 3 jobs, in order. */
export function jobRows(count: number): string[] {
  return Array.from({ length: 6 * count }, (_, row) => {
    const [instance, job] = [Math.floor(row / 6), row % 6];
    const workload = 10 + ((row * 7919) % 89) + job / 8;
    return `plan ${instance},${job < 3 ? "A,é" : "B,j"}${job},${workload},2,0.05,5000,${job < 3 ? 100 : 80},15,10,6`;
  });
}

/** The same every time. */
export function shuffled<Item>(items: Item[]): Item[] {
  let state = 1;
  return items
    .map((item) => ({ item, lot: (state = (state * 48271) % 2147483647) }))
    .sort((one, other) => one.lot - other.lot)
    .map(({ item }) => item);
}

export const asCsv = (rows: string[], titles = TITLES): string => `${[titles, ...rows].join("\n")}\n`;

export const asRecord = (row: string): string =>
  JSON.stringify(Object.fromEntries(row.split(",").map((cell, at) => [TITLES.split(",")[at], Number(cell) || cell])));

/** By the names that Spark gives them. End to end, they have the rows in the same order. */
export function inParts(rows: string[], count: number, titles = TITLES): Record<string, string> {
  const cut = (at: number): number => Math.floor((rows.length * at) / count);
  return Object.fromEntries(
    Array.from({ length: count }, (_, at) => [
      `part-${String(at).padStart(5, "0")}.csv`,
      asCsv(rows.slice(cut(at), cut(at + 1)), titles),
    ]),
  );
}
