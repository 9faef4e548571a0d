// Keeping panels up to date.

import { RETRY_MS, Unreachable, ask } from "./api.js";

/**
 * What a panel would ask now, and how it would draw the answers.
 * @typedef {object} Plan
 * @property {string[]} questions
 * @property {(answers: any[], seconds: number) => void} draw
 */

/**
 * @typedef {object} Panel
 * @property {HTMLElement} element
 * @property {() => Plan} plan
 */

/** Answers that come sooner than this show no sign of loading, which would only flicker. */
const PATIENCE_MS = 300;

/**
 * Panels that are answered together, in one request and so from one commit. While a request is out, changes
 * pile up, and the next one asks only for the newest view, and only what is not known yet.
 */
export class Lane {
  /** What is drawn is of an earlier view. */
  isBusy = false;
  isSlow = false;
  /** @type {Error | null} */
  failure = null;
  #panels;
  #report;
  #isRunning = false;
  #isStale = false;
  #hasNewView = false;
  /** @type {Map<string, unknown>} */
  #known = new Map();
  #seconds = 0;
  #retry = 0;

  /**
   * @param {Panel[]} panels
   * @param {() => void} report Called when one of the public fields may have changed.
   */
  constructor(panels, report) {
    this.#panels = panels;
    this.#report = report;
  }

  /** After a change of the view. */
  refresh() {
    this.isBusy = this.#hasNewView = true;
    this.#report();
    this.#run();
  }

  /** After a commit. What is shown is still what the user asked for, so the lane does not count as busy. */
  renew() {
    this.#known = new Map();
    this.#run();
  }

  async #run() {
    this.#isStale = true;
    if (this.#isRunning) return;
    this.#isRunning = true;
    while (this.#isStale) {
      this.#isStale = this.#hasNewView = false;
      clearTimeout(this.#retry);
      const timer = setTimeout(() => this.isBusy && this.#setSlow(true), PATIENCE_MS);
      try {
        await this.#round();
        this.failure = null;
      } catch (error) {
        this.failure = /** @type {Error} */ (error);
        if (error instanceof Unreachable) this.#retry = setTimeout(() => this.#run(), RETRY_MS);
      }
      clearTimeout(timer);
      this.isBusy = this.#hasNewView;
      this.#setSlow(false);
    }
    this.#isRunning = false;
  }

  async #round() {
    const known = this.#known;
    const plans = this.#panels.map((panel) => panel.plan());
    const wanted = new Set(plans.flatMap((plan) => plan.questions));
    const missing = [...wanted].filter((question) => !known.has(question));
    if (missing.length > 0) {
      const { answers, seconds } = await ask("batch", { ask: missing });
      missing.forEach((question, at) => known.set(question, answers[at]));
      this.#seconds = seconds;
    }
    for (const plan of plans) plan.draw(plan.questions.map((question) => known.get(question)), this.#seconds);
    for (const question of known.keys()) if (!wanted.has(question)) known.delete(question);
  }

  /** @param {boolean} isSlow */
  #setSlow(isSlow) {
    this.isSlow = isSlow;
    for (const { element } of this.#panels) element.classList.toggle("stale", isSlow || this.failure !== null);
    this.#report();
  }
}
