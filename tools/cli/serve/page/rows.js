// The first matching rows, and the link to all of them.

import { addressOf, question } from "./api.js";
import { byId, html, set, setText } from "./dom.js";
import * as format from "./format.js";

const MOST_ROWS = 50;
const MOST_ALIGNED_DECIMALS = 8;

/**
 * A column's cells, with their decimal points in line and with no time of day if none has one.
 * @param {string} type
 * @param {import("./api.js").Cell[]} cells
 */
function textsOf(type, cells) {
  const texts = cells.map((cell) => String(cell ?? ""));
  if (type === "time") {
    const areDates = texts.every((text) => text === "" || text.endsWith("T00:00:00Z"));
    return texts.map((text) => text.replace(/T(.*)Z/, areDates ? "" : " $1"));
  }
  if (type !== "float") return texts;
  const parts = texts.map((text) => /^(-?\d+)\.?(\d*)$/.exec(text));
  const decimals = Math.max(1, ...parts.map((part) => part?.[2].length ?? 0));
  if (decimals > MOST_ALIGNED_DECIMALS) return texts;
  return parts.map((part, at) => (part ? `${part[1]}.${part[2].padEnd(decimals, "0")}` : texts[at]));
}

export class Rows {
  element = byId("rows");
  #view;
  #columns;
  #body = html("tbody");
  /** @type {string[]} */
  #where = [];
  /** @type {unknown} */
  #shown = null;

  /**
   * @param {import("./table.js").Table} table
   * @param {import("./view.js").View} view
   */
  constructor(table, view) {
    this.#view = view;
    this.#columns = table.info.columns;
    const headings = this.#columns.map(({ name, type }) => html("th", { scope: "col", class: type }, name));
    byId("table").append(html("thead", {}, html("tr", {}, ...headings)), this.#body);
    view.onChange(() => set(byId("download"), { href: addressOf("download", { where: view.conditions() }) }));
  }

  /** @returns {import("./lane.js").Plan} */
  plan() {
    // Laying out a table takes longer than drawing all the charts, so it waits for the end of a drag.
    if (!this.#view.isMoving) this.#where = this.#view.conditions();
    const isBehind = String(this.#where) !== String(this.#view.conditions());
    const draw = (/** @type {{ rows: import("./api.js").Row[] }[]} */ [{ rows }]) => {
      this.element.classList.toggle("behind", isBehind);
      if (rows === this.#shown) return;
      this.#shown = rows;
      const first = rows.slice(0, MOST_ROWS);
      const columns = this.#columns.map(({ name, type }) =>
        textsOf(type, first.map((row) => row[name])).map((text) => html("td", { class: type }, text)));
      this.#body.replaceChildren(...first.map((_, at) => html("tr", {}, ...columns.map((cells) => cells[at]))));
      const all = rows.length === 0 ? "" : format.rows(rows.length);
      setText(byId("rows-note"), rows.length > MOST_ROWS ? `the first ${MOST_ROWS}, in no set order` : all);
      this.element.classList.toggle("empty", rows.length === 0);
    };
    return { questions: [question("query", { n: MOST_ROWS + 1, where: this.#where })], draw };
  }
}
