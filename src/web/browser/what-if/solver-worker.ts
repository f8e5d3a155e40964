// The script of a Web Worker, in which solving leaves the page free.
import "./without-eval.js";
import type { GeneralInstance } from "../../../model/instance.js";
import { frontier, solve, verify } from "../../../solver/index.js";
import { instanceIn, type Question } from "./scenario.js";

let instance: GeneralInstance;

addEventListener("message", ({ data }: MessageEvent<Question>) => {
  instance = data.instance ?? instance;
  const { scenario, points, claimed } = data;
  const asked = instanceIn(instance, scenario);
  if (claimed) postMessage(verify(asked, claimed));
  else postMessage(points === undefined ? solve(asked) : frontier(asked, { points }));
});
