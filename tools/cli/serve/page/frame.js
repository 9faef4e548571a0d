// Which two keys the heat map shows, which part of their plane, and where that lies on the screen.

import { clamp } from "./steps.js";

/** @typedef {import("./table.js").Key} Key */
/** @typedef {import("./table.js").Span} Span */

const MOST_QUICKLY_SEARCHED_ROWS = 1_000_000;

/** @param {Key} key */
const isLongitude = (key) => key.type !== "time" && /(^|[^a-z])(lon|lng|long|longitude)$/i.test(key.name);
/** @param {Key} key */
const isLatitude = (key) => key.type !== "time" && /(^|[^a-z])(lat|latitude)$/i.test(key.name);

/** @param {Key[]} keys */
export function isEarth([x, y]) {
  return isLongitude(x) && isLatitude(y) && y.bulk.every((degrees) => Math.abs(degrees) <= 90);
}

/**
 * Longitude and latitude, if the table has them. Otherwise the first two keys with many values. In a large table
 * it is the pair that rollups hold together with the most other keys, since that follows a drag soonest.
 * @param {import("./table.js").Table} table
 * @returns {Key[]}
 */
export function defaultAxes({ axes, info, source }) {
  const [longitude, latitude] = [axes.find(isLongitude), axes.find(isLatitude)];
  if (longitude && latitude) return [longitude, latitude];

  const rollups = source.rows > MOST_QUICKLY_SEARCHED_ROWS ? info.rollups : [];
  const richness = (/** @type {Key} */ key) => Math.min(40, (key.bulk[1] - key.bulk[0]) / key.unit);
  const pairs = axes.flatMap((x, at) => axes.slice(at + 1).map((y) => {
    const holdsBoth = (/** @type {typeof info.rollups[0]} */ { keys, slabs }) =>
      [x, y].every(({ name }) => keys.includes(name, slabs > 0 ? 1 : 0));
    const companions = new Set(rollups.filter(holdsBoth).flatMap((rollup) => rollup.keys));
    return { keys: [x, y], cells: richness(x) * richness(y), companions: companions.size };
  }));
  return pairs.sort((a, b) => b.cells - a.cells || b.companions - a.companions)[0].keys;
}

/**
 * @param {Span} span
 * @param {number} width
 * @returns {Span}
 */
function widened([low, high], width) {
  const more = Math.max(0, width - (high - low)) / 2;
  return [low - more, high + more];
}

/** One axis: a span of a key, laid on some pixels. */
export class Ruler {
  /**
   * @param {Key} key
   * @param {Span} span
   * @param {Span} pixels Where the span's low and high ends lie.
   */
  constructor(key, span, pixels) {
    this.key = key;
    this.span = span;
    this.pixels = pixels;
    this.width = span[1] - span[0];
    this.length = Math.abs(pixels[1] - pixels[0]);
  }

  /** @param {number} number */
  pixelOf(number) {
    return this.pixels[0] + ((number - this.span[0]) / this.width) * (this.pixels[1] - this.pixels[0]);
  }

  /**
   * Where the edge of a bin is drawn: half a unit early, so that a cell of one key has it at its middle.
   * @param {number} edge
   */
  pixelOfEdge(edge) {
    return this.pixelOf(edge - this.key.unit / 2);
  }

  /** @param {number} pixel */
  numberAt(pixel) {
    return this.span[0] + ((pixel - this.pixels[0]) / (this.pixels[1] - this.pixels[0])) * this.width;
  }

  /** The least and the greatest factor that it may be enlarged by. */
  get zoomLimits() {
    const [least, greatest] = reachOf(this.key);
    const finest = finestOf(this.key, this.span);
    return [Math.min(1, this.width / Math.max(3 * (greatest - least), finest)), Math.max(1, this.width / finest)];
  }

  /**
   * The span after enlarging it around one pixel and moving it by others. Its middle stays near the rows.
   * @param {number} factor
   * @param {number} around
   * @param {number} distance
   * @returns {Span}
   */
  moved(factor, around, distance) {
    const [low, high] = this.pixels.map((pixel) => this.numberAt(around + (pixel - distance - around) / factor));
    const middle = (low + high) / 2;
    const back = clamp(middle, ...reachOf(this.key)) - middle;
    return [low + back, high + back];
  }
}

/**
 * @param {Key} key
 * @returns {Span}
 */
function reachOf({ extent, bulk }) {
  return [Math.abs(extent[0]) < 1e300 ? extent[0] : bulk[0], Math.abs(extent[1]) < 1e300 ? extent[1] : bulk[1]];
}

/**
 * The narrowest span worth showing.
 * @param {Key} key
 * @param {Span} span
 */
function finestOf({ type, unit }, span) {
  return Math.max(type === "time" ? 4000 : 0, 4 * unit, 1e-10 * Math.abs(span[0]));
}

/**
 * The spans to show, given those that were asked for. A map of the earth gets one scale in both directions.
 * @param {Key[]} keys
 * @param {(Span | undefined)[]} asked
 * @param {number} aspect The plot's width over its height.
 * @returns {Span[]}
 */
export function spansFor(keys, asked, aspect) {
  const [x, y] = keys.map((key, axis) => {
    const span = asked[axis] ?? widened(key.bulk, 1.04 * (key.bulk[1] - key.bulk[0] + key.unit));
    return widened(span, finestOf(key, span));
  });
  if (!isEarth(keys)) return [x, y];
  // The scale is true at the table's middle latitude, so that it does not change under a drag.
  const latitude = (keys[1].bulk[0] + keys[1].bulk[1]) / 2;
  const ratio = aspect / Math.max(0.1, Math.cos((latitude * Math.PI) / 180));
  return [widened(x, (y[1] - y[0]) * ratio), widened(y, (x[1] - x[0]) / ratio)];
}
