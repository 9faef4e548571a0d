// Panning and zooming, by mouse, fingers and keys.

import { pointIn } from "./dom.js";

/**
 * @typedef {object} Movable
 * @property {(right: number, down: number) => void} pan Moves the picture by so many pixels.
 * @property {(factor: number, around?: { x: number, y: number }) => void} zoom Enlarges it.
 * @property {() => void} reset
 */

const ARROW_PX = 48;
/** A wheel that rests for so long has stopped. */
const REST_MS = 250;

/** @param {{ x: number, y: number }[]} points One or two. */
function gripOf([first, second = first]) {
  const spread = Math.hypot(first.x - second.x, first.y - second.y);
  return { x: (first.x + second.x) / 2, y: (first.y + second.y) / 2, spread };
}

/**
 * @param {HTMLElement} element
 * @param {Movable} picture
 * @param {import("./view.js").View} view
 */
function followPointers(element, picture, view) {
  /** @type {Map<number, { x: number, y: number }>} */
  const pointers = new Map();
  element.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    pointers.set(event.pointerId, pointIn(event, element));
    element.setPointerCapture(event.pointerId);
  });
  element.addEventListener("pointermove", (event) => {
    if (!pointers.has(event.pointerId)) return;
    const before = gripOf([...pointers.values()]);
    const after = gripOf([...pointers.set(event.pointerId, pointIn(event, element)).values()]);
    view.isMoving = true;
    picture.pan(after.x - before.x, after.y - before.y);
    if (before.spread > 0 && after.spread > 0) picture.zoom(after.spread / before.spread, after);
  });
  element.addEventListener("lostpointercapture", (event) => {
    if (pointers.delete(event.pointerId) && pointers.size === 0) view.settle();
  });
  element.addEventListener("dblclick", (event) => picture.zoom(event.shiftKey ? 0.5 : 2, pointIn(event, element)));
}

/**
 * @param {HTMLElement} element
 * @param {Movable} picture
 * @param {import("./view.js").View} view
 */
function followWheel(element, picture, view) {
  let scrolledAt = -Infinity;
  let timer = 0;
  addEventListener("scroll", (event) => (scrolledAt = event.timeStamp));
  element.addEventListener("wheel", (event) => {
    // A page that is scrolling goes on, when the map passes under the pointer.
    if (event.timeStamp - scrolledAt < REST_MS) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    const pixelsToDouble = event.ctrlKey ? 80 : 300; // A touchpad's pinch comes with Ctrl.
    view.isMoving = true;
    picture.zoom(2 ** (-pixels / pixelsToDouble), pointIn(event, element));
    clearTimeout(timer);
    timer = setTimeout(() => view.settle(), REST_MS);
  }, { passive: false });
}

/**
 * @param {HTMLElement} element
 * @param {Movable} picture
 */
function followKeys(element, picture) {
  /** @type {Record<string, () => void>} */
  const actions = {
    ArrowLeft: () => picture.pan(ARROW_PX, 0),
    ArrowRight: () => picture.pan(-ARROW_PX, 0),
    ArrowUp: () => picture.pan(0, ARROW_PX),
    ArrowDown: () => picture.pan(0, -ARROW_PX),
    "+": () => picture.zoom(2),
    "=": () => picture.zoom(2),
    "-": () => picture.zoom(0.5),
    Escape: () => picture.reset(),
  };
  element.addEventListener("keydown", (event) => {
    if (!actions[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    actions[event.key]();
  });
}

/**
 * @param {HTMLElement} element
 * @param {Movable} picture
 * @param {import("./view.js").View} view Is told when a gesture begins and ends.
 */
export function followGestures(element, picture, view) {
  followPointers(element, picture, view);
  followWheel(element, picture, view);
  followKeys(element, picture);
}
