// What the user has chosen. It is kept in the page's address, so a view can be shared, reloaded and undone.

import { readFilters } from "./filters.js";
import { Measure } from "./measure.js";

/** @typedef {import("./table.js").Key} Key */
/** @typedef {import("./table.js").Span} Span */
/** @typedef {import("./filters.js").Filter} Filter */

/** Changes that follow one another sooner than this are one step of the browser's history. */
const SAME_STEP_MS = 400;

export class View {
  /** @type {Filter[]} */
  filters = [];
  /** Whether a drag is under way. The address and the list of rows wait for its end. */
  isMoving = false;
  #parameters = new URLSearchParams();
  #table;
  #savedAt = -Infinity;
  /** @type {(() => void)[]} */
  #listeners = [];

  /** @param {import("./table.js").Table} table */
  constructor(table) {
    this.#table = table;
    this.measures = Measure.allOf(table.info.values);
    const load = () => {
      this.#parameters = new URLSearchParams(location.search);
      this.notify();
    };
    addEventListener("popstate", load);
    load();
  }

  /** @param {() => void} listener */
  onChange(listener) {
    this.#listeners.push(listener);
  }

  /** Also for a change that is no part of the address, such as a search or a new size. */
  notify() {
    this.filters = readFilters(this.#parameters.getAll("where"), this.#table.keys);
    for (const listener of this.#listeners) listener();
  }

  /** @param {string} name */
  get(name) {
    return this.#parameters.get(name);
  }

  /** @param {Record<string, string[]>} changes An empty list removes its parameter. */
  set(changes) {
    for (const [name, values] of Object.entries(changes)) {
      this.#parameters.delete(name);
      for (const value of values) this.#parameters.append(name, value);
    }
    if (!this.isMoving) this.#save();
    this.notify();
  }

  /** Ends a drag. */
  settle() {
    this.isMoving = false;
    this.set({});
  }

  get measure() {
    return this.measures.find((measure) => measure.name === this.get("show")) ?? this.measures[0];
  }

  /**
   * All conditions, but for the selections in the charts of these keys.
   * @param {...Key} keys
   */
  conditions(...keys) {
    return this.filters.filter(({ key }) => !key || !keys.includes(key)).flatMap((filter) => filter.conditions);
  }

  /** @param {Key} key */
  selection(key) {
    return this.filters.find((filter) => filter.key === key);
  }

  /**
   * Puts conditions in the place of a filter, or after the others.
   * @param {Filter | undefined} filter
   * @param {string[]} conditions
   */
  replace(filter, conditions) {
    const all = this.filters.flatMap((other) => (other === filter ? conditions : other.conditions));
    this.set({ where: filter ? all : [...all, ...conditions] });
  }

  /**
   * A parameter such as `10~20`, unless it is absent or makes no sense for the key.
   * @param {string} name
   * @param {Key} key
   * @returns {Span | undefined}
   */
  span(name, key) {
    const [low, high] = (this.get(name) ?? "").split("~").map(Number);
    const farthest = key.type === "time" ? 1e15 : key.type === "int" ? 2e19 : 1e301;
    return -farthest < low && low < high && high < farthest ? [low, high] : undefined;
  }

  #save() {
    // These signs need no escape in a query, and the address is easier to read without.
    const search = `?${this.#parameters}`.replace(/%(2C|3A|3D|7E)/g, decodeURIComponent);
    if (search === location.search) return;
    const isSameStep = performance.now() - this.#savedAt < SAME_STEP_MS;
    history[isSameStep ? "replaceState" : "pushState"](null, "", search);
    this.#savedAt = performance.now();
  }
}
