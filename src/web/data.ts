export interface PageData {
  /** The paper's examples as JSON Lines. */
  example: string;
}
