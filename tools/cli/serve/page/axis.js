// Ticks and their labels.

import { svg } from "./dom.js";
import { tickLabels } from "./format.js";
import { clamp, edgesOver, roundStep } from "./steps.js";

/** @typedef {import("./table.js").Span} Span */
/** @typedef {{ at: number, label: string }} Tick */

/** No character of a label is wider, in the fonts that systems have. */
const CHARACTER_PX = 7;

/** @param {Tick[]} ticks */
export function widestLabel(ticks) {
  return CHARACTER_PX * Math.max(0, ...ticks.map((tick) => tick.label.length));
}

/**
 * @param {{ type: string, unit: number }} key
 * @param {Span} span
 * @param {number} most
 * @returns {Tick[]}
 */
export function ticksOver(key, span, most) {
  const step = roundStep(key, span, most);
  const places = edgesOver(step, span).filter((edge) => span[0] <= edge && edge <= span[1]);
  return tickLabels(key, places, step.size).map((label, at) => ({ at: places[at], label }));
}

/**
 * As many labels as fit side by side.
 * @param {{ type: string, unit: number }} key
 * @param {Span} span
 * @param {(at: number) => number} xOf
 * @param {{ y: number, width: number }} place The axis's height, and the width that labels must stay in.
 */
export function bottomAxis(key, span, xOf, { y, width }) {
  const placed = (/** @type {Tick} */ tick) => {
    const half = widestLabel([tick]) / 2;
    return { ...tick, half, x: clamp(xOf(tick.at), half, width - half) };
  };
  for (let most = width / 44; ; most /= 1.3) {
    const ticks = ticksOver(key, span, most).map(placed);
    const collides = ticks.slice(1).some((tick, at) => tick.x - tick.half < ticks[at].x + ticks[at].half + 8);
    if (collides && most > 1) continue;
    return [
      svg("path", { class: "tick", d: ticks.map((tick) => `M${Math.round(xOf(tick.at)) + 0.5} ${y}v4`).join("") }),
      ...ticks.map((tick) => svg("text", { x: tick.x, y: y + 17, "text-anchor": "middle" }, tick.label)),
    ];
  }
}

/**
 * Labels to the left of `left`, and a faint line from each to `right`.
 * @param {Tick[]} ticks
 * @param {(at: number) => number} yOf
 * @param {{ left: number, right: number }} place
 */
export function leftAxis(ticks, yOf, { left, right }) {
  const lines = ticks.map((tick) => `M${left} ${Math.round(yOf(tick.at)) + 0.5}H${right}`);
  return [
    svg("path", { class: "rule", d: lines.join("") }),
    ...ticks.map((tick) => svg("text", { x: left - 7, y: yOf(tick.at) + 4, "text-anchor": "end" }, tick.label)),
  ];
}
