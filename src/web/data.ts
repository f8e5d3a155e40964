// What the server and the page's script agree on. Both Node and the browser compile this file.
import type { Result } from "../model/result.js";

/** Relative, so that the page also works under a proxy's prefix. */
export const SOLVER_PATH = "page/solver.js";
export const WORKBOOK_PATH = "page/plan.xlsx";
export const INSTANCE_PATH = "page/instance";

export interface PageData {
  /** Of the plan in example.ts. */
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
