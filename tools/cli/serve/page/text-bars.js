// The chart of a text key: its commonest texts among the rows that pass the other filters.

import { question } from "./api.js";
import { html, set, setText } from "./dom.js";
import { listOf, textConditions } from "./filters.js";
import * as format from "./format.js";
import { Tally, labelOf } from "./measure.js";

/** @typedef {import("./filters.js").Text} Text */

const MOST_BARS = 20;

/**
 * The server matches a prefix byte by byte, so it is given the usual ways to write one.
 * @param {string} typed
 */
function spellingsOf(typed) {
  const lower = typed.toLowerCase();
  const capitalised = [/^./u, /(?<!\p{L})\p{L}/gu].map((first) => lower.replace(first, (c) => c.toUpperCase()));
  return [...new Set([typed, lower, typed.toUpperCase(), ...capitalised])];
}

export class TextBars {
  #key;
  #view;
  /** @type {Text[]} One for each button. */
  #texts = [];
  #search = html("input", { type: "search", placeholder: "Search", autocomplete: "off", spellcheck: "false" });
  #list = html("div", { class: "texts", role: "toolbar", "aria-orientation": "vertical" });

  /**
   * @param {import("./table.js").Key} key
   * @param {import("./view.js").View} view
   */
  constructor(key, view) {
    this.#key = key;
    this.#view = view;
    const header = html("header", {}, html("h2", {}, key.name), this.#search);
    this.element = html("section", { class: "card chart", "aria-label": key.name }, header, this.#list);
    set(this.#search, { "aria-label": `Search ${key.name} by its first letters` });
    set(this.#list, { "aria-label": `The commonest texts of ${key.name}` });
    this.#search.addEventListener("input", () => view.notify());
    this.#list.addEventListener("keydown", (event) => this.#type(event));
    view.onChange(() => this.#drawSelection());
  }

  get #selected() {
    return this.#view.selection(this.#key)?.texts ?? [];
  }

  /** @returns {import("./lane.js").Plan} */
  plan() {
    const [key, { measure }, typed] = [this.#key, this.#view, this.#search.value];
    const groups = (/** @type {string[]} */ conditions, /** @type {number} */ n) => question("group",
      { by: key.name, only: measure.only, sort: "count", n, where: [...this.#view.conditions(key), ...conditions] });
    // A selected text stays in the chart however rare it is.
    const pinned = typed ? [] : this.#selected;
    const questions = [groups(typed ? [`${key.name}^=${listOf(spellingsOf(typed))}`] : [], MOST_BARS)];
    if (pinned.length > 0) questions.push(groups(textConditions(key, pinned), pinned.length));

    const draw = (/** @type {{ rows: import("./api.js").Row[] }[]} */ answers) => {
      const [common, chosen = new Map()] = answers.map(({ rows }) =>
        new Map(rows.map((group) => [/** @type {Text} */ (labelOf(group, key)), measure.add(group)])));
      this.#texts = [...pinned.filter((text) => !common.has(text)), ...common.keys()];
      this.#draw(this.#texts.map((text) => measure.of(common.get(text) ?? chosen.get(text) ?? new Tally())));
    };
    return { questions, draw };
  }

  /**
   * The buttons stay and change their texts, so that the focus and the scrolling stay too.
   * @param {number[]} figures
   */
  #draw(figures) {
    const buttons = this.#list.children;
    while (buttons.length > figures.length) buttons[figures.length].remove();
    while (buttons.length < figures.length) this.#list.append(this.#newButton(buttons.length));
    const longest = Math.max(...figures.map((figure) => Math.abs(figure) || 0)) || 1;
    figures.forEach((figure, at) => {
      const [name, number] = buttons[at].children;
      const text = this.#texts[at];
      setText(name, text ?? "missing");
      set(name, { class: text === null ? "blank" : "", title: text ?? "" });
      setText(number, format.figure(figure));
      /** @type {HTMLElement} */ (buttons[at]).style.setProperty("--share", String(Math.abs(figure) / longest || 0));
    });
    this.element.classList.toggle("empty", figures.length === 0);
    this.#drawSelection();
  }

  /** @param {number} at */
  #newButton(at) {
    const button = html("button", { tabindex: at === 0 ? 0 : -1 }, html("span"), html("data"));
    button.addEventListener("click", () => {
      const [text, selected] = [this.#texts[at], this.#selected];
      const texts = selected.includes(text) ? selected.filter((other) => other !== text) : [...selected, text];
      this.#view.replace(this.#view.selection(this.#key), textConditions(this.#key, texts));
    });
    return button;
  }

  #drawSelection() {
    const selected = this.#selected;
    this.#list.classList.toggle("filtered", selected.length > 0);
    const buttons = this.#list.children;
    this.#texts.forEach((text, at) => set(buttons[at], { "aria-pressed": String(selected.includes(text)) }));
  }

  /** @param {KeyboardEvent} event */
  #type(event) {
    if (event.key === "Escape") return this.#view.replace(this.#view.selection(this.#key), []);
    const button = /** @type {HTMLElement} */ (event.target);
    const next = { ArrowUp: button.previousElementSibling, ArrowDown: button.nextElementSibling }[event.key];
    if (!(next instanceof HTMLElement)) return;
    event.preventDefault();
    next.focus();
  }
}
