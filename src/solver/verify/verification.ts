import { z } from "zod";
import { MIN_NORMAL } from "../../model/instance.js";
import { idSchema } from "../../model/json-schema.js";

const violationSchema = z.object({
  code: z.enum([
    "invalid_instance",
    "wrong_instance",
    "malformed",
    "no_schedule",
    "unknown_job",
    "duplicate_job",
    "missing_job",
    "over_budget",
    "over_bound",
    "below_min_last_share",
    "out_of_range",
    "misreported",
    "wrongly_infeasible",
    "below_min_resource",
    "above_max_resource",
  ]),
  message: z.string(),
  path: z.string().describe("The field of the schedule at fault, or empty for the whole"),
});

export const verificationSchema = z.object({
  id: idSchema.optional().describe("The instance's"),
  valid: z.boolean().describe("No violation was found. A valid schedule need not be optimal"),
  violations: z.array(violationSchema),
  notes: z.array(z.string()).describe("What is allowed but worth knowing, such as why a gap is negative"),
  cost: z.number().optional().describe("A's cost, as replayed"),
  costB: z.number().optional().describe("B's cost, as replayed, if there is a B"),
  makespan: z.number().optional().describe("As replayed"),
  optimum: z.number().optional().describe("A's cost by the exact method, if that finds a schedule"),
  lowerBound: z
    .number()
    .optional()
    .describe(
      "If the optimum comes from a search: no schedule searched costs A less, while the optimum is the best found",
    ),
  gap: z.number().optional().describe("(cost − optimum) / optimum; absent if only the optimum is 0"),
});

export type Violation = z.infer<typeof violationSchema>;
export type Verification = z.infer<typeof verificationSchema>;

/** One wrong resource makes every later time wrong, and nobody reads 600,000 of those. */
const MAX_VIOLATIONS = 100;

/** Gathers what a verification finds, and holds the one tolerance by which it compares. */
export class Findings {
  readonly tolerance: number;
  readonly notes: string[] = [];
  private readonly violations: Violation[] = [];
  private omitted = 0;

  constructor(tolerance: number) {
    this.tolerance = tolerance;
  }

  add(code: Violation["code"], path: string, message: string): void {
    if (this.violations.length < MAX_VIOLATIONS) this.violations.push({ code, message, path });
    else this.omitted++;
  }

  addAll(violations: Violation[]): void {
    for (const { code, path, message } of violations) this.add(code, path, message);
  }

  /** `scale` is for a difference, which is only as precise as the numbers that it was taken from. */
  agree(reported: number, actual: number, scale = actual): boolean {
    return Math.abs(reported - actual) <= this.tolerance * scale + MIN_NORMAL;
  }

  exceeds(value: number, limit: number): boolean {
    return value - limit > this.tolerance * limit;
  }

  /** Checks a figure, if the schedule gives it. */
  compare(path: string, reported: number | null | undefined, actual: number): void {
    if (typeof reported === "number" && !this.agree(reported, actual)) this.misreported(path, reported, actual);
  }

  misreported(path: string, reported: number | string, actual: number | string): void {
    this.add("misreported", path, `${path} is given as ${reported}, but is ${actual}`);
  }

  conclude(): Pick<Verification, "valid" | "violations" | "notes"> {
    const { violations, notes, omitted } = this;
    if (omitted > 0) notes.push(`${omitted} more violations are not listed.`);
    return { valid: violations.length === 0, violations, notes };
  }
}
