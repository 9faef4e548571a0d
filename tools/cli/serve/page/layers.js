// What the heat map draws: cells, or when few rows are in view, the rows themselves.

import { numberOf } from "./api.js";
import { ColourScale } from "./colours.js";
import { html } from "./dom.js";
import * as format from "./format.js";

/** @typedef {import("./frame.js").Ruler} Ruler */
/** @typedef {import("./measure.js").Measure} Measure */
/** @typedef {import("./api.js").Cell} Cell */
/** @typedef {{ x: number, y: number }} Point */
/** @typedef {[string[], [string, string][]]} Tip A tooltip's headings and facts. */

/**
 * The answer to /api/grid.
 * @typedef {object} Grid
 * @property {{ bins: number, from: Cell, to: Cell }[]} axes
 * @property {number[]} count
 * @property {Cell[]} [sum]
 * @property {Cell[]} [mean]
 */

const DOT_RADIUS_PX = 3.5;
const DOT_REACH_PX = 12;
const MOST_FACTS = 12;

export class Cells {
  #axes;
  #counts;
  #figures;
  #measure;
  /** A pixel for each cell. */
  #image = document.createElement("canvas");

  /**
   * @param {Grid} grid
   * @param {Measure} measure
   */
  constructor(grid, measure) {
    this.#axes = grid.axes.map(({ bins, from, to }) => ({ bins, from: numberOf(from), to: numberOf(to) }));
    this.#counts = grid.count;
    this.#figures = (grid[measure.figure] ?? []).map(numberOf);
    this.#measure = measure;
    const filled = this.#figures.filter((figure, cell) => grid.count[cell] > 0 && !Number.isNaN(figure));
    const scale = new ColourScale(filled, measure.figure !== "mean");
    this.legend = scale.legend(measure.figure === "count" ? "Rows in a cell" : measure.label);

    const [width, height] = this.#axes.map((axis) => axis.bins);
    const pixels = new ImageData(width, height);
    grid.count.forEach((count, cell) => {
      if (count === 0) return;
      const at = 4 * ((height - 1 - (cell % height)) * width + Math.floor(cell / height));
      pixels.data.set(scale.colourOf(this.#figures[cell]), at);
      pixels.data[at + 3] = 255;
    });
    Object.assign(this.#image, { width, height }).getContext("2d")?.putImageData(pixels, 0, 0);
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Ruler[]} rulers
   */
  paint(context, rulers) {
    const [[left, right], [bottom, top]] =
      this.#axes.map(({ from, to }, axis) => [from, to].map((edge) => rulers[axis].pixelOfEdge(edge)));
    context.imageSmoothingEnabled = false;
    context.drawImage(this.#image, left, top, right - left, bottom - top);
  }

  /**
   * @param {Point} point
   * @param {Ruler[]} rulers
   * @returns {Tip | undefined}
   */
  tipAt({ x, y }, rulers) {
    const [across, up] = this.#axes.map(({ bins, from, to }, axis) => {
      const ruler = rulers[axis];
      const size = (to - from) / bins;
      const bin = Math.floor((ruler.numberAt([x, y][axis]) + ruler.key.unit / 2 - from) / size);
      // The arithmetic of doubles leaves noise far below the size of a cell.
      const decimals = Math.min(100, Math.max(0, 2 - Math.floor(Math.log10(size))));
      const edge = (/** @type {number} */ at) => Number((from + at * size).toFixed(decimals));
      return { bin: bin >= 0 && bin < bins ? bin : NaN, range: format.range(ruler.key, edge(bin), edge(bin + 1)) };
    });
    const cell = across.bin * this.#axes[1].bins + up.bin;
    if (!this.#counts[cell]) return undefined;
    return [[across.range, up.range], this.#measure.facts(this.#counts[cell], this.#figures[cell])];
  }
}

export class Dots {
  #rows;
  #colours;

  /**
   * @param {import("./api.js").Row[]} rows
   * @param {Measure} measure
   */
  constructor(rows, measure) {
    const figures = rows.map((row) => (measure.figure === "count" ? 1 : numberOf(row[measure.value])));
    const scale = new ColourScale(figures.filter((figure) => !Number.isNaN(figure)), true);
    this.#rows = rows;
    this.#colours = figures.map((figure) => `rgb(${scale.colourOf(figure).join(" ")})`);
    this.legend = measure.figure === "count" ? [html("span", {}, "Each dot is a row")] : scale.legend(measure.value);
  }

  /** @param {Ruler[]} rulers */
  #points(rulers) {
    return this.#rows.map((row) => rulers.map((ruler) => ruler.pixelOf(numberOf(row[ruler.key.name]))));
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Ruler[]} rulers
   */
  paint(context, rulers) {
    context.strokeStyle = getComputedStyle(context.canvas).color;
    this.#points(rulers).forEach(([x, y], row) => {
      context.fillStyle = this.#colours[row];
      context.beginPath();
      context.arc(x, y, DOT_RADIUS_PX, 0, 2 * Math.PI);
      context.fill();
      context.stroke();
    });
  }

  /**
   * @param {Point} point
   * @param {Ruler[]} rulers
   * @returns {Tip | undefined}
   */
  tipAt(point, rulers) {
    const distances = this.#points(rulers).map(([x, y]) => Math.hypot(x - point.x, y - point.y));
    const least = Math.min(...distances);
    if (least > DOT_REACH_PX) return undefined;
    const nearest = this.#rows.filter((_, row) => distances[row] === least);
    const cells = Object.entries(nearest[0]).filter(([, cell]) => cell !== null && cell !== "");
    return [
      nearest.length > 1 ? [`One of ${format.rows(nearest.length)} here`] : [],
      cells.slice(0, MOST_FACTS).map(([name, cell]) => [name, String(cell)]),
    ];
  }
}
