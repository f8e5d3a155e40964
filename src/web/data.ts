// What the server and the page's script agree on. Both Node and the browser compile this file.
import type { Result } from "../model/result.js";

/** Relative, so that the page also works under a proxy's prefix. */
export const SOLVER_PATH = "page/solver.js";
export const WORKBOOK_PATH = "page/plan.xlsx";
export const INSTANCE_PATH = "page/instance";

export interface PageData {
  /** Of `EXAMPLE`. */
  example: Result;
  /** The paper's examples as JSON Lines. */
  paper: string;
  /** Where the script of the solver's workers is. */
  solver: string;
}

export interface DownloadTerms {
  /** A proxy speaks HTTP/1.0 to the server, in which a download that is cut ends just as a whole one does. */
  hidesCuts: boolean;
}

/** The plan that the page opens on, and that its workbook holds. */
export const EXAMPLE = {
  id: "press-shop",
  kappa: 1,
  deteriorationRate: 0.3,
  bound: 780,
  agents: {
    A: {
      budget: 100,
      earlinessCost: 2,
      tardinessCost: 10,
      slackCost: 3,
      jobNames: ["frame", "lid", "hinge", "panel"],
      workload: [900, 450, 120, 400],
    },
    B: {
      budget: 80,
      earlinessCost: 2,
      tardinessCost: 8,
      slackCost: 4,
      jobNames: ["axle", "wheel", "bracket"],
      workload: [500, 350, 200],
    },
  },
};

/** The workbook's columns, and what goes into each. A spreadsheet shows up to 255 characters of such a note. */
export const WORKBOOK_COLUMNS = {
  instance: "A name for the plan, in each of its rows. One sheet can hold several plans.",
  agent: "Whose job it is: A, whose cost is to be least, or B, whose cost must keep to the bound.",
  job: "The job's name. Give each job a row, in any order.",
  workload: "The size of the job.",
  budget: "Once for each agent: the resource, such as staff or energy, that its jobs share.",
  earlinessCost: "Once for each agent: what a unit of time costs when a job is early.",
  tardinessCost: "Once for each agent: what a unit of time costs when a job is late.",
  slackCost: "Once for each agent: what it costs to put all its due dates off by a unit of time.",
  kappa: "Once for the plan: how much resource helps. At 1, twice the resource halves a job's time.",
  deteriorationRate: "Once for the plan: how much longer a job takes for each unit of time that its agent has used.",
  bound: "Once for the plan: the most that B may have to pay.",
};
