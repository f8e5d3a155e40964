/** A pattern and both sequences: for each position, its job and how many of the other agent's jobs run before it. */
export interface Layout {
  job: Uint16Array;
  ahead: Uint16Array;
}

export const emptyLayout = (count: number): Layout => ({ job: new Uint16Array(count), ahead: new Uint16Array(count) });

/** The early agent's positions come first, and settle the pattern. This fills in what follows for the late agent's. */
export function completePattern(earlyJobs: number, ahead: Uint16Array): void {
  for (let done = 0, before = 0; earlyJobs + done < ahead.length; done++) {
    while (before < earlyJobs && ahead[before] <= done) before++;
    ahead[earlyJobs + done] = before;
  }
}
