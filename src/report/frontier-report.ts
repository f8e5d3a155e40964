import type { FrontierResult } from "../formats/write/frontier.js";
import { counted, describeError, formatCount, nameOf } from "../formats/write/wording.js";
import type { FrontierReport } from "./data.js";

/** About 10 MB: 2,000 curves of the usual 50 points. */
const MOST_POINTS = 100_000;
const MOST_FAULTS = 100;

export async function frontierReportOf(results: AsyncIterable<FrontierResult>, title: string): Promise<FrontierReport> {
  const report: FrontierReport = { kind: "frontier", title, curves: [], faults: [], omissions: [] };
  let [curves, points, faults] = [0, 0, 0];
  for await (const result of results) {
    if (result.status === "invalid") {
      if (++faults <= MOST_FAULTS) report.faults.push(`${nameOf(result)}: ${describeError(result.error)}`);
      continue;
    }
    const { method, clock, blocks } = result;
    const name = nameOf(result);
    const drawn = blocks
      ? [
          { name: `${name}, interleaved`, points: result.points },
          { name: `${name}, blocks`, points: blocks.points },
        ]
      : [{ name, points: result.points }];
    for (const curve of drawn) {
      curves++;
      if ((points += curve.points.length) <= MOST_POINTS) report.curves.push({ ...curve, method, clock });
    }
  }
  if (curves > report.curves.length) {
    report.omissions.push(
      `The file holds the first ${formatCount(report.curves.length)} of ${counted(curves, "curve")}.`,
    );
  }
  if (faults > MOST_FAULTS) {
    report.omissions.push(`The file lists the first ${MOST_FAULTS} of ${counted(faults, "invalid instance")}.`);
  }
  return report;
}
