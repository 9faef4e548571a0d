// The one tooltip.

import { byId, html } from "./dom.js";
import { clamp } from "./steps.js";

const GAP_PX = 14;
const element = byId("tooltip");

/**
 * @param {MouseEvent} event
 * @param {string[]} headings
 * @param {[string, string][]} facts
 */
export function showTooltip({ clientX, clientY }, headings, facts) {
  element.replaceChildren(
    ...headings.map((heading) => html("p", {}, heading)),
    html("dl", {}, ...facts.flatMap(([name, text]) => [html("dt", {}, name), html("dd", {}, text)])));
  element.hidden = false;
  const { offsetWidth: width, offsetHeight: height } = element;
  const fitsRight = clientX + GAP_PX + width < document.documentElement.clientWidth;
  const x = Math.max(0, fitsRight ? clientX + GAP_PX : clientX - GAP_PX - width);
  const y = clamp(clientY + GAP_PX, 0, innerHeight - height - 4);
  element.style.translate = `${Math.round(x)}px ${Math.round(y)}px`;
}

export function hideTooltip() {
  element.hidden = true;
}

addEventListener("scroll", hideTooltip);
addEventListener("keydown", hideTooltip);
