// The chart of a number or time key. It shows the rows that pass the other filters, and its own as a selection.

import { bottomAxis, leftAxis, ticksOver } from "./axis.js";
import { Bins } from "./bins.js";
import { html, pointIn, quietButton, set, setChildren, setText, svg } from "./dom.js";
import { rangeConditions } from "./filters.js";
import * as format from "./format.js";
import { clamp } from "./steps.js";
import { hideTooltip, showTooltip } from "./tooltip.js";

/** @typedef {import("./table.js").Span} Span */
/** @typedef {[number, number]} Band The first and the last of some bins. */

const MARGIN = { left: 42, right: 4, top: 8, bottom: 22 };
/** How near to an end of the selection a drag takes hold of it. */
const GRIP_PX = 6;
const KEYS_HELP = "Drag to filter. Arrow keys move the selection, Shift and arrows resize it, Escape clears it.";

export class Histogram {
  #key;
  #view;
  /** @type {{ bins: Bins, tallies: import("./measure.js").Tally[], measure: import("./measure.js").Measure } | null} */
  #shown = null;
  #width = 0;
  #height = 0;
  /** @type {{ start: number, bandAt: (bin: number) => Band } | null} The selection wherever a drag may go. */
  #drag = null;

  #note = html("span", { class: "note" });
  #zoomIn = quietButton("Zoom in", () => this.#zoom(this.#zoomable()));
  #zoomOut = quietButton("Zoom out", () => this.#zoom(undefined));
  #axes = svg("g", { class: "axes" });
  #allBars = svg("path", { class: "bars unselected" });
  #bars = svg("path", { class: "bars" });
  #tails = svg("path", { class: "tails" });
  /** Clips the coloured bars to the selection. */
  #window = svg("svg", {}, this.#bars);
  #brush = svg("rect", { class: "brush" });
  #grips = svg("path", { class: "grips" });
  #picture = svg("svg", { "aria-hidden": "true" },
    this.#axes, this.#brush, this.#allBars, this.#window, this.#tails, this.#grips);
  #plot = html("div", { class: "plot", tabindex: 0, role: "application" }, this.#picture);

  /**
   * @param {import("./table.js").Key} key
   * @param {import("./view.js").View} view
   */
  constructor(key, view) {
    this.#key = key;
    this.#view = view;
    const header = html("header", {}, html("h2", {}, key.name), this.#note, this.#zoomIn, this.#zoomOut);
    this.element = html("section", { class: "card chart histogram", "aria-label": key.name }, header, this.#plot);
    set(this.#plot, { "aria-label": `Histogram of ${key.name}`, "aria-description": KEYS_HELP });

    this.#plot.addEventListener("pointerdown", (event) => this.#press(event));
    this.#plot.addEventListener("pointermove", (event) => this.#move(event));
    this.#plot.addEventListener("pointerup", (event) => this.#release(event));
    this.#plot.addEventListener("lostpointercapture", () => this.#endDrag());
    this.#plot.addEventListener("pointerleave", hideTooltip);
    this.#plot.addEventListener("keydown", (event) => this.#type(event));
    new ResizeObserver(([{ contentRect }]) => {
      ({ width: this.#width, height: this.#height } = contentRect);
      this.#draw();
    }).observe(this.#plot);
    view.onChange(() => this.#drawSelection());
  }

  /** @returns {import("./lane.js").Plan} */
  plan() {
    const { measure } = this.#view;
    const bins = new Bins(this.#key, this.#zoomed());
    const { questions, read } = bins.plan(this.#view.conditions(this.#key), measure);
    const draw = (/** @type {any[]} */ answers) => {
      const { tallies, missing } = read(answers);
      this.#shown = { bins, tallies, measure };
      const step = this.#key.type === "time" ? `by ${bins.step.words}` : `in steps of ${format.brief(bins.step.size)}`;
      setText(this.#note, missing > 0 ? `${step} · ${format.figure(missing)} missing` : step);
      this.#draw();
    };
    return { questions, draw };
  }

  #zoomed() {
    return this.#view.span(`zoom.${this.#key.name}`, this.#key);
  }

  /** The selection, if zooming in on it would show more. */
  #zoomable() {
    const range = this.#view.selection(this.#key)?.range;
    if (!range || !this.#shown) return undefined;
    const { extent, unit } = this.#key;
    /** @type {Span} */
    const span = [Math.max(range[0], extent[0]), Math.min(range[1], extent[1] + unit)];
    if (!(span[0] < span[1] && span[1] - span[0] < 1e300)) return undefined;
    const [now, then] = [this.#shown.bins, new Bins(this.#key, span)];
    const reachesFurther = then.span[0] < now.span[0] || then.span[1] > now.span[1];
    return then.step.size < now.step.size || reachesFurther ? span : undefined;
  }

  /** @param {Span | undefined} span */
  #zoom(span) {
    this.#view.set({ [`zoom.${this.#key.name}`]: span ? [span.join("~")] : [] });
    this.#plot.focus();
  }

  get #binWidth() {
    return (this.#width - MARGIN.left - MARGIN.right) / (this.#shown?.bins.length ?? 1);
  }

  /** @param {number} position In bins. */
  #xOf(position) {
    return MARGIN.left + position * this.#binWidth;
  }

  #draw() {
    if (!this.#shown || this.#width === 0) return;
    const { bins, tallies, measure } = this.#shown;
    const heights = tallies.map((tally) => clamp(measure.of(tally) || 0, -1e300, 1e300));
    const [least, greatest] = [Math.min(0, ...heights), Math.max(0, ...heights)];
    const bottom = this.#height - MARGIN.bottom;
    const yOf = (/** @type {number} */ height) =>
      bottom - ((height - least) / (greatest - least || 1)) * (bottom - MARGIN.top);

    const gap = this.#binWidth > 16 ? 2 : 1;
    const bars = heights.map((height, bin) => {
      if (height === 0) return "";
      const [left, right] = [Math.round(this.#xOf(bin)), Math.round(this.#xOf(bin + 1)) - gap];
      // However few its rows, a bin that has any can be seen.
      const length = Math.sign(height) * Math.max(1, Math.abs(yOf(height) - yOf(0)));
      return `M${left} ${Math.round(yOf(0))}v${-length.toFixed(1)}H${right}v${length.toFixed(1)}z`;
    });
    for (const path of [this.#allBars, this.#bars]) set(path, { d: bars.join("") });
    set(this.#tails, { d: bars.filter((_, bin) => !bins.rangeOf(bin, bin).every(Number.isFinite)).join("") });

    const counted = { type: "float", unit: measure.figure === "count" ? 1 : 1e-300 };
    const levels = greatest > least ? ticksOver(counted, [least, greatest], (bottom - MARGIN.top) / 30) : [];
    // A bin that holds one key is labelled at its middle.
    const shift = this.#key.type !== "time" && bins.step.size === this.#key.unit ? 0.5 : 0;
    const ticked = { type: this.#key.type, unit: bins.step.size };
    const right = this.#width - MARGIN.right;
    setChildren(this.#axes, [
      ...bottomAxis(ticked, [bins.span[0], bins.span[1] - shift * bins.step.size],
        (at) => this.#xOf(bins.positionOf(at) + shift) - gap / 2, { y: bottom, width: this.#width }),
      ...leftAxis(levels.map(({ at }) => ({ at, label: format.brief(at) })), yOf, { left: MARGIN.left, right }),
      svg("path", { class: "tick", d: `M${MARGIN.left} ${Math.round(yOf(0)) + 0.5}H${right}` }),
    ]);
    this.element.classList.toggle("empty", tallies.every((tally) => tally.rows === 0));
    this.#drawSelection();
  }

  /** The ends of the selection, in bins. */
  #selected() {
    const [range, bins] = [this.#view.selection(this.#key)?.range, this.#shown?.bins];
    return range && bins && range.map((end) => bins.positionOf(end));
  }

  #drawSelection() {
    const ends = this.#selected()?.map((position) => Math.round(this.#xOf(position)) - 0.5);
    const [left, right] = ends ?? [0, this.#width];
    const [width, height] = [Math.max(0, right - left), Math.max(0, this.#height - MARGIN.bottom)];
    set(this.#window, { x: left, width, height: this.#height, viewBox: `${left} 0 ${width} ${this.#height}` });
    set(this.#brush, { x: left, width: ends ? width : 0, height });
    const grip = (/** @type {number} */ x) => `M${x} 0V${height}M${x - 1.5} ${height / 2 - 8}h3v16h-3z`;
    set(this.#grips, { d: (ends ?? []).map(grip).join("") });
    this.#zoomIn.hidden = !this.#zoomable();
    this.#zoomOut.hidden = !this.#zoomed();
  }

  /** @returns {Band | undefined} */
  #selectedBand() {
    const ends = this.#selected();
    if (!ends || !this.#shown) return undefined;
    const first = Math.min(Math.floor(ends[0]), this.#shown.bins.length - 1);
    return [first, Math.max(first, Math.ceil(ends[1]) - 1)];
  }

  /** @param {Band | undefined} band */
  #select(band) {
    const filter = this.#view.selection(this.#key);
    const conditions = band && this.#shown ? rangeConditions(this.#key, this.#shown.bins.rangeOf(...band)) : [];
    if (String(conditions) !== String(filter?.conditions ?? [])) this.#view.replace(filter, conditions);
  }

  /**
   * The bin under the pointer, and the part of the selection that a drag from there would move.
   * @param {PointerEvent} event
   */
  #aim(event) {
    const { x } = pointIn(event, this.#plot);
    const [left, right] = this.#selected()?.map((position) => this.#xOf(position)) ?? [NaN, NaN];
    const inward = Math.min(GRIP_PX, (right - left) / 4);
    const parts = {
      left: left - GRIP_PX <= x && x <= left + inward,
      right: right - inward <= x && x <= right + GRIP_PX,
      whole: left < x && x < right,
    };
    const bin = clamp(Math.floor((x - MARGIN.left) / this.#binWidth), 0, (this.#shown?.bins.length ?? 1) - 1);
    return { bin, part: Object.entries(parts).find(([, isHit]) => isHit)?.[0] ?? "none" };
  }

  /**
   * @param {Band} band
   * @param {number} distance
   * @returns {Band}
   */
  #shifted([first, last], distance) {
    const by = clamp(distance, -first, (this.#shown?.bins.length ?? 1) - 1 - last);
    return [first + by, last + by];
  }

  /** @param {PointerEvent} event */
  #press(event) {
    if (event.button !== 0 || !this.#shown) return;
    const { bin: start, part } = this.#aim(event);
    const band = this.#selectedBand() ?? [start, start];
    const anchor = part === "left" ? band[1] : part === "right" ? band[0] : start;
    /** @type {(bin: number) => Band} */
    const bandAt = (bin) =>
      part === "whole" ? this.#shifted(band, bin - start) : [Math.min(anchor, bin), Math.max(anchor, bin)];
    this.#drag = { start, bandAt };
    this.#plot.setPointerCapture(event.pointerId);
    hideTooltip();
  }

  /** @param {PointerEvent} event */
  #move(event) {
    if (!this.#shown) return;
    const { bin, part } = this.#aim(event);
    if (this.#drag) {
      this.#view.isMoving ||= bin !== this.#drag.start;
      if (this.#view.isMoving) this.#select(this.#drag.bandAt(bin));
      return;
    }
    const { bins, tallies, measure } = this.#shown;
    this.#plot.dataset.aim = part;
    showTooltip(event, [format.range(this.#key, ...bins.rangeOf(bin, bin))],
      measure.facts(tallies[bin].rows, measure.of(tallies[bin])));
  }

  /**
   * A click selects one bin, or clears the selection if that is it already.
   * @param {PointerEvent} event
   */
  #release(event) {
    if (!this.#drag || this.#view.isMoving) return;
    const { bin } = this.#aim(event);
    this.#select(this.#selectedBand()?.every((end) => end === bin) ? undefined : [bin, bin]);
  }

  #endDrag() {
    this.#drag = null;
    if (this.#view.isMoving) this.#view.settle();
  }

  /** @param {KeyboardEvent} event */
  #type(event) {
    if (event.key === "Escape") return this.#select(undefined);
    const distance = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!distance || !this.#shown || event.altKey || event.metaKey) return;
    event.preventDefault();
    const band = this.#selectedBand();
    const last = this.#shown.bins.length - 1;
    if (!band) return this.#select(distance > 0 ? [0, 0] : [last, last]);
    this.#select(event.shiftKey ? [band[0], clamp(band[1] + distance, band[0], last)] : this.#shifted(band, distance));
  }
}
