import type { Varied } from "../../model/result.js";
import type { Verification, Violation } from "../../solver/verify/verify.js";
import { type Field, field, variedFields } from "./table.js";

export interface Verdict extends Omit<Verification, "violations"> {
  /** The instance's place in its input, from 0. */
  instance?: number;
  /** Where the result starts in its file. */
  line?: number;
  varied?: Varied;
  /** Of a result that is not valid: the least power of ten that, as the tolerance, would make it so. */
  passingTolerance?: number;
  violations: (Omit<Violation, "code"> & { code: Violation["code"] | "missing_result" | "surplus_result" })[];
}

const FIGURES = ["cost", "costB", "makespan", "optimum", "gap"] as const;

export function verdictFields(varied: string[]): Field<Verdict>[] {
  return [
    field("instance", "integer", ({ instance }) => instance),
    field("id", "text", ({ id }) => id),
    ...variedFields(varied),
    field("line", "integer", ({ line }) => line),
    field("valid", "boolean", ({ valid }) => valid),
    ...FIGURES.map((figure) => field<Verdict>(figure, "number", (verdict) => verdict[figure])),
    field("codes", "text", ({ violations }) => [...new Set(violations.map(({ code }) => code))].join(" ")),
    field("violations", "text", ({ violations }) => violations.map(({ message }) => message).join(" | ")),
    field("notes", "text", ({ notes }) => notes.join(" ")),
    field("passingTolerance", "number", ({ passingTolerance }) => passingTolerance),
    field("lowerBound", "number", ({ lowerBound }) => lowerBound),
  ];
}
