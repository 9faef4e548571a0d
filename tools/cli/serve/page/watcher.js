// Following the table as it changes.

import { ask } from "./api.js";

const POLL_MS = 250;
const SILENCE_MS = 10_000;
/** A survey reads more than a chart does, so it takes at most a tenth of the time. */
const REST_PER_SURVEY = 9;

/** @param {number} milliseconds */
function sleep(milliseconds) {
  return new Promise((wake) => setTimeout(wake, milliseconds));
}

export class Watcher {
  isBusy = false;
  isSlow = false;
  /** @type {Error | null} */
  failure = null;
  #table;
  #view;
  #surveyed;
  #isSurveying = false;

  /**
   * @param {import("./table.js").Table} table
   * @param {import("./view.js").View} view
   */
  constructor(table, view) {
    this.#table = table;
    this.#view = view;
    this.#surveyed = table.source.version;
  }

  /**
   * Never returns. It asks rather than waits, so the server keeps nothing for a page.
   * @param {() => void} refresh Called after a commit, and when the server is back.
   * @param {() => void} report Called when `failure` may have changed.
   */
  async run(refresh, report) {
    for (;;) {
      await sleep(POLL_MS);
      if (document.hidden) continue;
      try {
        const source = await ask("source", {}, /** @type {any} */ (AbortSignal).timeout(SILENCE_MS));
        const hasChanged = this.failure !== null || source.version !== this.#table.source.version;
        this.#table.source = source;
        this.failure = null;
        if (hasChanged) refresh();
        if (source.version !== this.#surveyed && !this.#isSurveying && !this.#view.isMoving) this.#survey();
      } catch (error) {
        this.failure = /** @type {Error} */ (error);
      }
      report();
    }
  }

  /** Lets the axes grow with the table. */
  async #survey() {
    const [start, { version }] = [performance.now(), this.#table.source];
    this.#isSurveying = true;
    try {
      const info = await ask("info");
      if (this.#table.differsFrom(info)) return location.reload();
      await this.#table.survey(info);
      this.#surveyed = version;
      this.#view.notify();
    } catch {
      // The next poll tries again, and tells if the server is gone.
    }
    await sleep(REST_PER_SURVEY * (performance.now() - start));
    this.#isSurveying = false;
  }
}
