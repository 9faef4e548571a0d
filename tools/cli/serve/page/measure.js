// What the charts show of each group of rows: their number, or the sum or mean of a value.

import { numberOf } from "./api.js";
import * as format from "./format.js";

/** @typedef {import("./api.js").Row} Row */

/** Adds up the groups of an answer. */
export class Tally {
  rows = 0;
  /** The rows that have the value. */
  present = 0;
  sum = 0;
}

export class Measure {
  /**
   * @param {"count" | "sum" | "mean"} figure
   * @param {string} [value]
   */
  constructor(figure, value = "") {
    this.figure = figure;
    this.value = value;
    /** As the page's address has it. */
    this.name = figure === "count" ? figure : `${figure}:${value}`;
    this.label = figure === "count" ? "Number of rows" : `${figure === "sum" ? "Sum" : "Mean"} of ${value}`;
    /** The parameter of /api/group. */
    this.only = figure === "count" ? "" : "count,sum";
  }

  /** @param {{ name: string }[]} values */
  static allOf(values) {
    const ofValues = values.flatMap(({ name }) => [new Measure("sum", name), new Measure("mean", name)]);
    return [new Measure("count"), ...ofValues];
  }

  /**
   * @param {Row} group
   * @param {Tally} [tally]
   */
  add(group, tally = new Tally()) {
    tally.rows += Number(group.count);
    tally.present += Number(group[`${this.value}_count`] ?? 0);
    tally.sum += numberOf(group[`${this.value}_sum`] ?? 0);
    return tally;
  }

  /**
   * NaN for the mean of nothing.
   * @param {Tally} tally
   */
  of({ rows, present, sum }) {
    return this.figure === "count" ? rows : this.figure === "sum" ? sum : sum / present;
  }

  /**
   * The lines of a tooltip.
   * @param {number} rows
   * @param {number} shown
   * @returns {[string, string][]}
   */
  facts(rows, shown) {
    /** @type {[string, string]} */
    const count = ["Rows", format.figure(rows)];
    return this.figure === "count" ? [count] : [[this.label, format.figure(shown)], count];
  }
}

/**
 * The key of a group. Its column has another name if a figure has that one.
 * @param {Row} group
 * @param {{ name: string }} key
 */
export function labelOf(group, { name }) {
  return `${name}_2` in group ? group[`${name}_2`] : group[name];
}
