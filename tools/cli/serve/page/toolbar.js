// The filters as chips, the box for a typed condition, and the choice of what the charts show.

import { ask } from "./api.js";
import { byId, html, iconButton, setText } from "./dom.js";
import { describe } from "./filters.js";
import * as format from "./format.js";
import { edgesOver, roundStep } from "./steps.js";

/** @typedef {import("./view.js").View} View */
/** @typedef {import("./table.js").Table} Table */

const conditionBox = /** @type {HTMLInputElement} */ (byId("condition"));

/** @param {View} view */
function showChips(view) {
  const chips = byId("chips");
  let shown = "";
  view.onChange(() => {
    const labels = view.filters.map(describe);
    byId("clear").hidden = labels.length === 0;
    if (JSON.stringify(labels) === shown) return;
    shown = JSON.stringify(labels);
    chips.replaceChildren(...labels.map((label, at) => {
      const remove = () => {
        view.replace(view.filters[at], []);
        chips.children[Math.min(at, chips.children.length - 1)]?.querySelector("button")?.focus();
      };
      return html("li", {}, html("span", { title: label }, label), iconButton("cross", `Remove ${label}`, remove));
    }));
  });
  byId("clear").addEventListener("click", () => view.set({ where: [] }));
}

/** @param {Table} table */
function exampleCondition({ axes, keys }) {
  const key = axes.find(({ type, bulk }) => type !== "time" && bulk[0] < bulk[1]) ?? axes[0];
  if (!key) return `${keys[0].name}^=A`;
  const edges = edgesOver(roundStep(key, key.bulk, 10), key.bulk);
  return `${key.name}>${format.spelled(key, edges[(edges.length - 1) >> 1])}`;
}

/**
 * The server reads a condition first, so that a slip of the finger leaves the charts as they are.
 * @param {Table} table
 * @param {View} view
 */
function takeConditions(table, view) {
  const fault = byId("condition-fault");
  conditionBox.placeholder = `Add a filter: ${exampleCondition(table)}`;
  for (const event of ["input", "blur"]) conditionBox.addEventListener(event, () => setText(fault, ""));
  byId("condition-form").addEventListener("submit", async (event) => {
    event.preventDefault();
    const condition = conditionBox.value.trim();
    if (!condition) return;
    try {
      await ask("query", { where: condition, n: 0 });
      conditionBox.value = "";
      view.replace(undefined, [condition]);
    } catch (error) {
      setText(fault, /** @type {Error} */ (error).message);
    }
  });
}

/** @param {View} view */
function offerMeasures(view) {
  const choice = /** @type {HTMLSelectElement} */ (byId("measure"));
  choice.append(...view.measures.map(({ label, name }) => new Option(label, name)));
  choice.disabled = view.measures.length === 1;
  choice.addEventListener("change", () => view.set({ show: choice.selectedIndex === 0 ? [] : [choice.value] }));
  view.onChange(() => {
    if (choice.value !== view.measure.name) choice.value = view.measure.name;
  });
}

/**
 * @param {Table} table
 * @param {View} view
 */
export function setUpToolbar(table, view) {
  showChips(view);
  takeConditions(table, view);
  offerMeasures(view);
  byId("controls").hidden = false;
}
