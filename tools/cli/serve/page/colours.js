// The heat map's colours, which the style sheet chooses, and its legend.

import { html } from "./dom.js";
import * as format from "./format.js";
import { clamp } from "./steps.js";

/** @typedef {[number, number, number]} Colour */

export class ColourScale {
  #ramp;
  #low;
  #high;
  #isLogarithmic;
  #isClipped;

  /**
   * Counts and positive sums span many magnitudes. Other figures are shown in proportion. The extreme
   * fiftieth, which is mostly cells of a few rows, takes the end's colour; the greatest totals keep their own.
   * @param {number[]} figures None is NaN.
   * @param {boolean} addsUp
   */
  constructor(figures, addsUp) {
    const stops = getComputedStyle(document.documentElement).getPropertyValue("--ramp").match(/#\w{6}/g) ?? [];
    this.#ramp = stops.map((stop) => [1, 3, 5].map((at) => parseInt(stop.slice(at, at + 2), 16)));
    const sorted = Float64Array.from(figures).sort();
    const leastPositive = sorted.find((figure) => figure > 0) ?? Infinity;
    this.#isLogarithmic = addsUp && sorted[0] >= 0 && sorted[sorted.length - 1] > 10 * leastPositive;
    const clipped = Math.floor(sorted.length / 50);
    this.#low = this.#isLogarithmic ? Math.max(leastPositive, sorted[clipped]) : sorted[clipped];
    this.#high = sorted[sorted.length - 1 - (this.#isLogarithmic ? 0 : clipped)];
    this.#isClipped = [sorted[0] < this.#low, sorted[sorted.length - 1] > this.#high];
  }

  /**
   * @param {number} figure NaN is grey.
   * @returns {Colour}
   */
  colourOf(figure) {
    if (Number.isNaN(figure)) return [150, 150, 150];
    const [low, high] = [this.#low, this.#high];
    const share = this.#isLogarithmic ? Math.log(figure / low) / Math.log(high / low) : (figure - low) / (high - low);
    const position = clamp(Number.isNaN(share) ? 0.5 : share, 0, 1) * (this.#ramp.length - 1);
    const [from, to] = [this.#ramp[Math.floor(position)], this.#ramp[Math.ceil(position)]];
    const mix = (/** @type {number} */ channel) => from[channel] + (to[channel] - from[channel]) * (position % 1);
    return [mix(0), mix(1), mix(2)];
  }

  /** @param {string} title */
  legend(title) {
    if (this.#low === undefined) return [];
    return [
      html("span", { class: "title" }, this.#isLogarithmic ? `${title}, log scale` : title),
      html("span", {}, (this.#isClipped[0] ? "≤ " : "") + format.brief(this.#low)),
      html("span", { class: "ramp" }),
      html("span", {}, (this.#isClipped[1] ? "≥ " : "") + format.brief(this.#high)),
    ];
  }
}
