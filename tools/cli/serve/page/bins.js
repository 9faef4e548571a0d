// A histogram's bins, and the questions that fill them.

import { numberOf, question } from "./api.js";
import { rangeConditions } from "./filters.js";
import { Tally, labelOf } from "./measure.js";
import { clamp, edgesOver, roundStep } from "./steps.js";

/** @typedef {import("./table.js").Span} Span */
/** @typedef {import("./api.js").Row} Row */

const MOST_BINS = 64;
/** Up to so many groups, it is quicker to fetch the outliers' groups too than to ask for their totals. */
const MOST_GROUPS = 1500;

/** Round bins over a span, and at either end one more for all that lies beyond, if anything does. */
export class Bins {
  /**
   * @param {import("./table.js").Key} key
   * @param {Span} [zoom] Without its high end. By default the bins cover the bulk of the key.
   */
  constructor(key, zoom) {
    const span = zoom ?? key.bulk;
    this.key = key;
    this.step = roundStep(key, span, MOST_BINS);
    const inner = edgesOver(this.step, span);
    if (zoom && inner.at(-2) === zoom[1]) inner.pop();
    /** @type {Span} */
    this.span = [inner[0], inner[inner.length - 1]];
    /** One more than the bins. The outer two may be infinite. */
    this.edges = [
      ...(key.extent[0] < this.span[0] ? [-Infinity] : []),
      ...inner,
      ...(key.extent[1] >= this.span[1] ? [Infinity] : []),
    ];
    this.length = this.edges.length - 1;
  }

  /**
   * The bin that holds a key: -1 before the first, and `length` after the last.
   * @param {number} number
   */
  indexOf(number) {
    const after = this.edges.findIndex((edge) => edge > number || edge === Infinity);
    return after < 0 ? this.length : after - 1;
  }

  /**
   * The same with a fraction, and never outside the bins.
   * @param {number} number
   */
  positionOf(number) {
    if (number === Infinity) return this.length;
    const index = clamp(this.indexOf(number), 0, this.length - 1);
    const [low, high] = this.edges.slice(index);
    if (Number.isFinite(high - low)) return index + clamp((number - low) / (high - low), 0, 1);
    return index + (number === low ? 0 : 0.5);
  }

  /**
   * The range of some bins.
   * @param {number} first
   * @param {number} last
   * @returns {Span}
   */
  rangeOf(first, last) {
    return [this.edges[first], this.edges[last + 1]];
  }

  /**
   * @param {string[]} where
   * @param {import("./measure.js").Measure} measure
   * @returns {{ questions: string[], read: (answers: any[]) => { tallies: Tally[], missing: number } }}
   */
  plan(where, measure) {
    const { key, span: [low, high] } = this;
    const { only } = measure;
    const by = `${key.name}:${key.type === "int" ? Math.min(this.step.size, 5e18) : this.step.name}`;
    const within = (/** @type {Span} */ range) => [...where, ...rangeConditions(key, range)];
    const isNear = (key.extent[1] - key.extent[0]) / this.step.size <= MOST_GROUPS;
    const questions = isNear ? [question("group", { by, only, where })] : [
      question("group", { by, only, where: within([low, high]) }),
      question("stats", { only, where: within([-Infinity, low]) }),
      question("stats", { only, where: within([high, Infinity]) }),
      ...(key.missing > 0 ? [question("count", { where: [...where, `${key.name}=null`] })] : []),
    ];

    const read = (/** @type {any[]} */ [{ rows }, below, above, blank]) => {
      const tallies = Array.from({ length: this.length }, () => new Tally());
      let missing = blank?.count ?? 0;
      const add = (/** @type {number} */ label, /** @type {Row} */ group) => {
        // A row may have arrived beyond the bins. They will have grown in a moment.
        if (Number.isNaN(label)) missing += Number(group.count);
        else measure.add(group, tallies[this.indexOf(label)]);
      };
      for (const group of rows) add(numberOf(labelOf(group, key)), group);
      for (const [label, stats] of isNear ? [] : [[-Infinity, below], [Infinity, above]]) {
        const { count, sum } = stats.values[measure.value] ?? {};
        add(label, { count: stats.count, [`${measure.value}_count`]: count, [`${measure.value}_sum`]: sum });
      }
      return { tallies, missing };
    };
    return { questions, read };
  }
}
