// The number of matching rows, and each value's sum and mean.

import { numberOf, question } from "./api.js";
import { byId, html, set, setText } from "./dom.js";
import * as format from "./format.js";

/** @typedef {import("./api.js").Cell} Cell */

/** More values than this are set in smaller type. */
const MOST_LARGE_VALUES = 4;

/**
 * @param {Element} element
 * @param {Cell} cell
 */
function showFigure(element, cell) {
  setText(element, format.figure(typeof cell === "bigint" ? cell : numberOf(cell)));
  set(element, { value: String(cell ?? ""), title: String(cell ?? "") });
}

export class Summary {
  element = byId("summary");
  #view;
  #values;

  /**
   * @param {import("./table.js").Table} table
   * @param {import("./view.js").View} view
   */
  constructor(table, view) {
    this.#view = view;
    this.#values = table.info.values.map(({ name }) => ({ name, mean: html("data"), sum: html("data") }));
    this.element.classList.toggle("many", this.#values.length > MOST_LARGE_VALUES);
    byId("values").append(...this.#values.map(({ name, mean, sum }) => html("div", {},
      html("dt", { title: name }, name),
      html("dd", {}, mean, " ", html("span", {}, "mean")),
      html("dd", {}, sum, " ", html("span", {}, "sum")))));
  }

  /** @returns {import("./lane.js").Plan} */
  plan() {
    const where = this.#view.conditions();
    const draw = (/** @type {any[]} */ [{ count, values }, { count: all }], /** @type {number} */ seconds) => {
      showFigure(byId("count"), count);
      setText(byId("count-noun"), count === 1 ? "row" : "rows");
      const part = count === 0 ? `None of ${format.figure(all)} match` :
        `${format.percent(count / all)} of ${format.figure(all)}`;
      setText(byId("share"), all === 0 ? "The table is empty" : where.length === 0 ? "The whole table" : part);
      setText(byId("timing"), `answered in ${format.duration(seconds)}`);
      for (const { name, mean, sum } of this.#values) {
        showFigure(mean, values[name].mean);
        showFigure(sum, values[name].sum);
      }
    };
    return { questions: [question("stats", { only: "sum,mean", where }), question("count", {})], draw };
  }
}
