/** One line of the benchmark's table. */
export interface Row {
  work: string;
  beside: string;
  measured: string;
  target: string;
  /** Undefined where the peer is missing, which `measured` then says. */
  met: boolean | undefined;
}
