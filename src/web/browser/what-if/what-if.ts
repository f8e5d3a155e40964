import { formatNumber, formatThreshold, remarksOf } from "../../../formats/write/wording.js";
import { messageOf } from "../../../model/errors.js";
import { AGENT_FIELDS } from "../../../model/fields.js";
import type { GeneralInstance } from "../../../model/instance.js";
import type { Result } from "../../../model/result.js";
import {
  button,
  type Content,
  element,
  folded,
  glossary,
  notice,
  setEnabled,
  setText,
  toolbar,
} from "../../../report/browser/dom.js";
import { scheduleFigures, ScheduleView } from "../../../report/browser/schedule-view.js";
import { lowerFirst, upperFirst } from "../../../report/columns.js";
import { describeStatus, isUnproved, slackNameOf } from "../../../report/explanation.js";
import { BackgroundSolver } from "./background-solver.js";
import { Controls } from "./controls.js";
import { FrontierPanel } from "./frontier-panel.js";
import { instanceIn, isSame, type Scenario, scenarioOf } from "./scenario.js";

/** One result after another of the same instance, with a place beside them for the panel that changes it. */
export class ResultView {
  readonly aside = element("aside", { class: "card", "aria-label": "What if" });
  readonly #figures = element("div");
  readonly #chart = element("div");
  readonly #shown = element("div", {}, this.#figures, this.#chart);
  readonly #jobs = element("details", { class: "card" }, element("summary", {}, "The jobs as a table"));
  readonly element = element("div", { class: "beside" }, this.#shown, this.aside, this.#jobs);
  #schedule: ScheduleView | undefined;

  constructor(result: Result, areJobsOpen: boolean) {
    this.#jobs.open = areJobsOpen;
    this.show(result);
  }

  /** Fades what no longer answers the fields. */
  markOutdated(): void {
    for (const part of [this.#shown, this.#jobs]) part.setAttribute("aria-busy", "true");
  }

  show(result: Result, remedy?: Content): void {
    for (const part of [this.#shown, this.#jobs]) part.setAttribute("aria-busy", "false");
    this.#chart.hidden = this.#jobs.hidden = result.status !== "solved";
    if (result.status !== "solved") {
      const causes = remarksOf(result).map((cause) => element("p", {}, cause));
      return this.#figures.replaceChildren(notice(`No schedule: ${describeStatus(result)}`, ...causes, remedy));
    }
    this.#figures.replaceChildren(scheduleFigures(result));
    if (this.#schedule) return this.#schedule.show(result);
    this.#schedule = new ScheduleView(result);
    this.#chart.append(this.#schedule.chartCard);
    this.#jobs.append(this.#schedule.jobsTable);
  }
}

const INVITATION = "Change a field, and the schedule follows.";

/** Browsers' logarithms differ from Node's in the last digit, which can send a search down another path. */
const UNFINISHED = "This search was cut short, so the queue's may end at a slightly different schedule.";

const TERMS = {
  Bound: "The most that B may have to pay. The curve shows what each bound costs A.",
  Budget: "The resource, such as staff or energy, that an agent's jobs share. A job with more of it ends sooner.",
  Method:
    "exact finds the optimum, given a floor for the resource of each agent's last job. published is the algorithm of the paper that posed the problem.",
  Clock: "A job slows down with its age: the time that its own agent has used before it, or all the machine's time.",
  Interleave: "Without it, one agent's jobs all run before the other's, as a block.",
};
const SLACK_TERMS = {
  slack: "How long each of an agent's jobs may wait before it is late.",
  "due date": "The one time at which all of an agent's jobs are due.",
};

/** The words that the panel and the figures of this instance use. */
function termsOf(instance: GeneralInstance, scenario: Scenario): Record<string, string> {
  const names = new Set(Object.keys(scenario).map((path) => path.split(".").at(-1)));
  const wider = AGENT_FIELDS.filter(({ name, wider }) => wider && names.has(name));
  const slackNames = Object.values(instance.agents).flatMap((agent) => (agent && slackNameOf(agent)) ?? []);
  return Object.fromEntries([
    ...Object.entries(TERMS).filter(([term]) => names.has(lowerFirst(term))),
    ...wider.map(({ label, description }) => [label, `${description}.`]),
    ["Makespan", "When the last job ends."],
    ...slackNames.map((name) => [upperFirst(name), SLACK_TERMS[name]]),
  ]) as Record<string, string>;
}

/** The new cost beside the first. */
function comparison(result: Result, first: Result): string {
  if (isUnproved(result)) return "No schedule was found with these values.";
  if (result.status !== "solved") return "There is no schedule with these values.";
  const cost = `A costs ${formatNumber(result.cost)}`;
  if (first.status !== "solved") return `${cost}. Before, there was no schedule.`;
  const before = formatNumber(first.cost);
  if (before === formatNumber(result.cost)) return `${cost}, as before.`;
  if (first.cost === 0) return `${cost}. Before, it was 0.`;
  const change = formatNumber(Number(((100 * Math.abs(result.cost - first.cost)) / first.cost).toPrecision(3)));
  return `${cost}: ${change}% ${result.cost > first.cost ? "more" : "less"} than the ${before} before.`;
}

interface Subject {
  instance: GeneralInstance;
  /** The server's result for the instance as it stands. */
  result: Result;
  /** Sends a changed instance to the queue, which is where downloads come from. */
  keep(instance: GeneralInstance): Promise<void>;
}

/** Fills a view's panel with the fields of its instance, and answers each change of them in the view. */
export class WhatIf {
  readonly #view: ResultView;
  readonly #subject: Subject;
  readonly #first: Scenario;
  readonly #solver: BackgroundSolver;
  readonly #controls: Controls;
  /** With one agent there is no bound, and so no frontier. */
  readonly #frontier: FrontierPanel | undefined;
  readonly #outcome = element("p", { class: "outcome", role: "status", tabindex: "-1" });
  readonly #reset = button("Reset", () => this.#turnTo(this.#first));
  readonly #keep = button("Keep as a batch", () => void this.#keepScenario(), {
    title: "Sends the instance with these values to the queue, from which you can download its schedule",
  });
  #isKeeping = false;

  constructor(view: ResultView, subject: Subject, closed: AbortSignal) {
    [this.#view, this.#subject, this.#first] = [view, subject, scenarioOf(subject.instance)];
    this.#solver = new BackgroundSolver(subject.instance);
    this.#controls = new Controls(subject.instance, () => this.#answer());
    if (subject.instance.agents.B)
      this.#frontier = new FrontierPanel(subject.instance, closed, (range) => this.#controls.slideOver(range));
    closed.addEventListener("abort", () => this.#solver.stop());
    view.aside.replaceChildren(
      element("h2", {}, "What if"),
      this.#controls.element,
      this.#outcome,
      this.#frontier?.element ?? "",
      toolbar(this.#reset, this.#keep),
      folded("What the words mean", glossary(termsOf(subject.instance, this.#first))),
    );
    this.#answer();
  }

  #turnTo(scenario: Scenario): void {
    this.#controls.show(scenario);
    this.#answer();
  }

  #answer(): void {
    const scenario = this.#controls.read();
    const isFirst = typeof scenario !== "string" && isSame(scenario, this.#first);
    setEnabled(this.#reset, !isFirst);
    this.#offerKeeping();
    this.#view.markOutdated();
    if (typeof scenario === "string" || isFirst) this.#solver.stop();
    if (typeof scenario === "string") return this.#fail(scenario);
    this.#frontier?.follow(scenario);
    if (isFirst) return this.#show(scenario, this.#subject.result, INVITATION);
    this.#frontier?.mark(undefined);
    setText(this.#outcome, "Solving…");
    this.#solver.solve(scenario).then(
      (result) => {
        const caveat = result.status === "solved" && result.optimality === "bounded" ? ` ${UNFINISHED}` : "";
        this.#show(scenario, result, comparison(result, this.#subject.result) + caveat);
      },
      (error: unknown) => this.#fail(messageOf(error)),
    );
  }

  #fail(cause: string): void {
    this.#frontier?.mark(undefined);
    setText(this.#outcome, cause);
  }

  #show(scenario: Scenario, result: Result, outcome: string): void {
    const least = result.status === "infeasible" && formatThreshold(result.minBound);
    const raise = (): void => {
      // The button goes away with the notice.
      this.#outcome.focus({ preventScroll: true });
      this.#turnTo({ ...scenario, bound: Number(least) });
    };
    this.#view.show(result, least !== false && toolbar(button(`Raise the bound to ${least}`, raise)));
    const cost = result.status === "solved" ? result.cost : undefined;
    this.#frontier?.mark(result.status === "invalid" ? undefined : { bound: Number(scenario.bound), cost });
    setText(this.#outcome, outcome);
  }

  #offerKeeping(): void {
    setEnabled(this.#keep, !this.#isKeeping && typeof this.#controls.read() !== "string");
  }

  async #keepScenario(): Promise<void> {
    this.#isKeeping = true;
    this.#offerKeeping();
    try {
      await this.#subject.keep(instanceIn(this.#subject.instance, this.#controls.read() as Scenario));
    } catch (error) {
      setText(this.#outcome, messageOf(error));
    }
    this.#isKeeping = false;
    this.#offerKeeping();
  }
}
