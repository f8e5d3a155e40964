import { expect, test } from "vitest";
import { formatNumber } from "../../src/formats/write/wording.js";
import type { SolvedResult } from "../../src/model/result.js";
import { shownBound } from "../../src/report/frontier.js";
import { frontier, type SolvedFrontier } from "../../src/solver/frontier.js";
import { solve } from "../../src/solver/solve.js";
import { instances } from "../support/instances.js";

test("each bound of a frontier, typed in as shown, gives its point", () => {
  const wrong = instances(40, 4).flatMap((drawn, turn) => {
    const instance = {
      ...drawn,
      method: turn % 4 ? "exact" : "published",
      clock: turn % 2 ? "machine" : "agent",
    } as const;
    const { points } = frontier(instance) as SolvedFrontier;
    return points.filter(({ cost, order }, at) => {
      const result = solve({ ...instance, bound: Number(shownBound(points, at)) }) as SolvedResult;
      return result.order !== order || formatNumber(result.cost) !== formatNumber(cost);
    });
  });
  expect(wrong).toEqual([]);
});

test("a bound gets more digits only where six would give another point", () => {
  const point = (bound: number, cost: number) => ({ bound, cost, costB: 0, order: "BA" });
  const first = point(1.23456127, 9);
  expect(shownBound([first, point(2, 9)], 0)).toBe("1.23457");
  expect(shownBound([first, { ...point(2, 1), switch: true }], 0)).toBe("1.23457");
  expect(shownBound([first, { ...point(1.234565, 1), switch: true }], 0)).toBe("1.2345613");
  expect(shownBound([first, point(1.24, 1)], 0)).toBe("1.23456127");
});
