// The chart of two keys. It shows the rows that pass the other filters, and veils what its own keys' leave out.

import { question } from "./api.js";
import { bottomAxis, leftAxis, ticksOver, widestLabel } from "./axis.js";
import { html, iconButton, pointIn, quietButton, set, setChildren, setText, svg } from "./dom.js";
import { rangeConditions } from "./filters.js";
import * as format from "./format.js";
import { Ruler, defaultAxes, isEarth, spansFor } from "./frame.js";
import { followGestures } from "./gestures.js";
import { Cells, Dots } from "./layers.js";
import { clamp, edgesOver, evenStep } from "./steps.js";
import { hideTooltip, showTooltip } from "./tooltip.js";

/** @typedef {import("./table.js").Key} Key */
/** @typedef {import("./table.js").Span} Span */

const AXES = ["x", "y"];
const MARGIN = { left: 54, right: 1, top: 1, bottom: 22 };
/** A map of the earth has shapes to show, and other keys mostly have gaps. */
const CELL_PX = { earth: 3, other: 6 };
const MOST_CELLS_A_SIDE = 240;
const MOST_DOTS = 500;
const KEYS_HELP = "Drag or use the arrow keys to pan. Scroll or press plus and minus to zoom. Escape shows it all.";

export class HeatMap {
  #table;
  #view;
  #defaultKeys;
  #width = 0;
  #height = 0;
  /** @type {{ keys: Key[], layer: Cells | Dots, answers: unknown[], look: string } | null} */
  #shown = null;
  /** @type {{ frame?: string, layer?: Cells | Dots }} */
  #drawn = {};
  #wantsDots = false;
  #darkness = matchMedia("(prefers-color-scheme: dark)");

  #choices = ["Across", "Up"].map((label) => html("select", { "aria-label": label }));
  #note = html("span", { class: "note" });
  #legend = html("div", { class: "legend" });
  #canvas = html("canvas");
  #axes = svg("g", { class: "axes" });
  #veil = svg("path", { class: "veil" });
  #outline = svg("path", { class: "outline" });
  #plot = html("div", { class: "plot", tabindex: 0, role: "application", "aria-description": KEYS_HELP },
    svg("svg", { "aria-hidden": "true" }, this.#axes), this.#canvas,
    svg("svg", { "aria-hidden": "true" }, this.#veil, this.#outline));

  /**
   * @param {import("./table.js").Table} table Has two number or time keys, or more.
   * @param {import("./view.js").View} view
   */
  constructor(table, view) {
    this.#table = table;
    this.#view = view;
    this.#defaultKeys = defaultAxes(table);
    const tools = html("span", { class: "tools" },
      quietButton("Filter to view", () => this.#filterToView()),
      iconButton("plus", "Zoom in", () => this.zoom(2)),
      iconButton("minus", "Zoom out", () => this.zoom(0.5)),
      iconButton("whole", "Show it all", () => this.reset()));
    const heading = html("h2", {}, this.#choices[1], html("span", {}, "against"), this.#choices[0]);
    this.element = html("section", { class: "card map", "aria-label": "Heat map" },
      html("header", {}, heading, tools), this.#plot, html("footer", {}, this.#note, this.#legend));

    this.#choices.forEach((choice, axis) => {
      choice.append(...table.axes.map(({ name }) => new Option(name, name)));
      choice.addEventListener("change", () => this.#choose(axis, choice.value));
    });
    followGestures(this.#plot, this, view);
    this.#plot.addEventListener("pointermove", (event) => this.#point(event));
    this.#plot.addEventListener("pointerup", (event) => this.#point(event));
    this.#plot.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && hideTooltip());
    new ResizeObserver(([{ contentRect }]) => {
      ({ width: this.#width, height: this.#height } = contentRect);
      view.notify();
    }).observe(this.#plot);
    this.#darkness.addEventListener("change", () => view.notify());
    view.onChange(() => this.#draw());
  }

  get #keys() {
    const keys = AXES.map((axis) => this.#table.axes.find((key) => key.name === this.#view.get(axis)));
    return keys[0] && keys[1] && keys[0] !== keys[1] ? [keys[0], keys[1]] : this.#defaultKeys;
  }

  get #isLaidOut() {
    return this.#width > 2 * MARGIN.left && this.#height > 2 * MARGIN.bottom;
  }

  #rulers() {
    const keys = this.#keys;
    const [right, bottom] = [this.#width - MARGIN.right, this.#height - MARGIN.bottom];
    const asked = keys.map((key, axis) => this.#view.span(`${AXES[axis]}.span`, key));
    // The margin suits the whole key, and so stays as it is under a zoom.
    const left = Math.max(MARGIN.left, widestLabel(ticksOver(keys[1], keys[1].bulk, 8)) + 8);
    const [x, y] = spansFor(keys, asked, (right - left) / (bottom - MARGIN.top));
    return [new Ruler(keys[0], x, [left, right]), new Ruler(keys[1], y, [bottom, MARGIN.top])];
  }

  /** The cells that cover the view, along each axis. */
  #cover() {
    const cellPx = isEarth(this.#keys) ? CELL_PX.earth : CELL_PX.other;
    return this.#rulers().map(({ key, span, length }) => {
      const edges = edgesOver(evenStep(key, span, Math.min(length / cellPx, MOST_CELLS_A_SIDE)), span);
      const conditions = rangeConditions(key, [edges[0], edges[edges.length - 1]]);
      return { bins: `${key.name}:${edges.length - 1}`, conditions };
    });
  }

  /** @returns {import("./lane.js").Plan} */
  plan() {
    if (!this.#isLaidOut) return { questions: [], draw: () => {} };
    const [keys, cover, { measure }] = [this.#keys, this.#cover(), this.#view];
    const where = [...this.#view.conditions(...keys), ...cover.flatMap((axis) => axis.conditions)];
    const value = measure.figure === "count" ? [] : [measure.value];
    const questions = [question("grid", { bins: cover.map((axis) => axis.bins).join(), value, where })];
    if (this.#wantsDots) questions.push(question("query", { n: MOST_DOTS, where }));

    const draw = (/** @type {any[]} */ answers) => {
      const [grid, few] = answers;
      const look = `${measure.name} ${this.#darkness.matches}`;
      if (look === this.#shown?.look && answers.every((answer, at) => answer === this.#shown?.answers[at])) return;
      const rows = /** @type {number[]} */ (grid.count).reduce((sum, count) => sum + count);
      this.#wantsDots = rows <= MOST_DOTS;
      if (this.#wantsDots && !few) return this.#view.notify();
      const layer = this.#wantsDots ? new Dots(few.rows, measure) : new Cells(grid, measure);
      this.#shown = { keys, layer, answers, look };
      setText(this.#note, `${format.rows(rows)} in view`);
      setChildren(this.#legend, rows > 0 ? layer.legend : []);
      this.element.classList.toggle("empty", rows === 0);
      this.#draw();
    };
    return { questions, draw };
  }

  /** What was last fetched, unless it is of other keys. */
  get #layer() {
    return this.#keys.every((key, axis) => key === this.#shown?.keys[axis]) ? this.#shown?.layer : undefined;
  }

  /** Needs no answer, so a drag moves the picture at once. */
  #draw() {
    if (!this.#isLaidOut) return;
    const rulers = this.#rulers();
    const frame = JSON.stringify([rulers, devicePixelRatio]);
    if (frame !== this.#drawn.frame) this.#drawFrame(rulers);
    if (frame !== this.#drawn.frame || this.#layer !== this.#drawn.layer) this.#paint(rulers);
    this.#drawn = { frame, layer: this.#layer };
    this.#drawSelection(rulers);
  }

  /** @param {Ruler[]} rulers */
  #drawFrame(rulers) {
    const [x, y] = rulers;
    const [[left, right], [bottom]] = [x.pixels, y.pixels];
    this.#choices.forEach((choice, axis) => (choice.value = rulers[axis].key.name));
    set(this.#plot, { "aria-label": `Heat map of ${y.key.name} against ${x.key.name}` });
    const farthest = isEarth(this.#keys) ? 90 : Infinity;
    const levels = ticksOver(y.key, y.span, y.length / 36).filter(({ at }) => Math.abs(at) <= farthest);
    setChildren(this.#axes, [
      ...leftAxis(levels, (at) => y.pixelOf(at), { left, right }),
      ...bottomAxis(x.key, x.span, (at) => x.pixelOf(at), { y: bottom, width: this.#width }),
      svg("path", { class: "tick", d: `M${left} ${Math.round(bottom) + 0.5}H${right}` }),
    ]);
  }

  /** @param {Ruler[]} rulers */
  #paint(rulers) {
    const [x, y] = rulers;
    const ratio = devicePixelRatio;
    set(this.#canvas, { width: Math.round(this.#width * ratio), height: Math.round(this.#height * ratio) });
    const context = /** @type {CanvasRenderingContext2D} */ (this.#canvas.getContext("2d"));
    context.clearRect(0, 0, this.#canvas.width, this.#canvas.height);
    context.save();
    context.scale(ratio, ratio);
    context.beginPath();
    context.rect(x.pixels[0], y.pixels[1], x.length, y.length);
    context.clip();
    this.#layer?.paint(context, rulers);
    context.restore();
  }

  /** @param {Ruler[]} rulers */
  #drawSelection(rulers) {
    const [[left, right], [bottom, top]] = rulers.map((ruler) => ruler.pixels);
    const ranges = rulers.map(({ key }) => this.#view.selection(key)?.range);
    const [[x0, x1], [y0, y1]] = rulers.map((ruler, axis) => ranges[axis]?.map((end) =>
      clamp(ruler.pixelOfEdge(end), Math.min(...ruler.pixels), Math.max(...ruler.pixels))) ?? ruler.pixels);
    const selected = ranges.some(Boolean) ? `M${x0} ${y0}H${x1}V${y1}H${x0}z` : "";
    set(this.#veil, { d: selected && `M${left} ${top}H${right}V${bottom}H${left}z${selected}` });
    set(this.#outline, { d: selected });
  }

  /** @param {PointerEvent} event */
  #point(event) {
    const tip = !this.#view.isMoving && this.#layer?.tipAt(pointIn(event, this.#plot), this.#rulers());
    if (tip) showTooltip(event, ...tip);
    else hideTooltip();
  }

  /**
   * Choosing the key of the other axis swaps the two.
   * @param {number} axis
   * @param {string} name
   */
  #choose(axis, name) {
    const names = this.#keys.map((key) => key.name);
    if (names.includes(name)) names.reverse();
    names[axis] = name;
    this.#view.set({ x: [names[0]], y: [names[1]], "x.span": [], "y.span": [] });
  }

  #filterToView() {
    const where = [...this.#view.conditions(...this.#keys), ...this.#cover().flatMap((axis) => axis.conditions)];
    this.#view.set({ where });
  }

  /** @param {Span[]} spans */
  #show(spans) {
    // No more digits than a fraction of a pixel takes.
    const [x, y] = spans.map(([low, high]) => {
      const digits = clamp(5 + Math.ceil(Math.log10(Math.max(-low, high) / (high - low))), 1, 17);
      return [low, high].map((end) => Number(end.toPrecision(digits))).join("~");
    });
    const [across, up] = this.#keys;
    this.#view.set({ x: [across.name], y: [up.name], "x.span": [x], "y.span": [y] });
  }

  /**
   * @param {number} right
   * @param {number} down
   */
  pan(right, down) {
    this.#show(this.#rulers().map((ruler, axis) => ruler.moved(1, 0, [right, down][axis])));
  }

  /**
   * @param {number} factor
   * @param {{ x: number, y: number }} [around] By default the middle.
   */
  zoom(factor, around) {
    this.#show(this.#rulers().map((ruler, axis) => {
      const [least, greatest] = ruler.zoomLimits;
      const pixel = around ? [around.x, around.y][axis] : (ruler.pixels[0] + ruler.pixels[1]) / 2;
      return ruler.moved(clamp(factor, least, greatest), pixel, 0);
    }));
  }

  reset() {
    this.#view.set({ "x.span": [], "y.span": [] });
  }
}
