// What the page knows of the table: its columns, and where most of each key's rows lie.

import { ask, numberOf } from "./api.js";
import { DAY } from "./steps.js";

/** @typedef {import("./api.js").Cell} Cell */
/** @typedef {{ name: string, type: string }} Column */
/** @typedef {[number, number]} Span */

/**
 * The answer to /api/info, as far as the page reads it.
 * @typedef {object} Info
 * @property {Column[]} columns
 * @property {(Column & { min: Cell, max: Cell, missing?: number })[]} keys
 * @property {Column[]} values
 * @property {{ keys: string[], slabs: number, tuples: number }[]} rollups
 */

/** @typedef {{ name: string, index: string, frozen: boolean, rows: number, version: string }} Source */

/** Leaves room to subtract one bound from another. */
const FARTHEST = 1e300;
const TIME_UNITS = [DAY, 3_600_000, 60_000, 1000, 1];

/**
 * The coarsest power of ten, or unit of time, that counts each of the samples.
 * @param {string} type
 * @param {number[]} samples
 */
function unitOf(type, samples) {
  if (type === "time") return TIME_UNITS.find((unit) => samples.every((time) => time % unit === 0)) ?? 1;
  const decimals = samples.map((number) => {
    const [digits, exponent] = number.toExponential().split("e");
    return (digits.split(".")[1] ?? "").length - Number(exponent);
  });
  return Number(`1e${-Math.min(300, Math.max(0, ...decimals))}`);
}

/**
 * Where the rows are, but for outliers and long tails.
 * @param {number[]} quantiles The least key, the 1st, 25th, 50th, 75th and 99th percentiles, and the greatest.
 * @returns {Span}
 */
function bulkOf([least, first, lower, , upper, last, greatest]) {
  const reach = upper > lower ? 8 * (upper - lower) : Infinity;
  const low = Math.max(first, lower - reach);
  const high = Math.min(last, upper + reach);
  // An end that lies near is worth its room.
  const slack = high > low ? 0.4 * (high - low) : Infinity;
  return [low - least <= slack ? least : low, greatest - high <= slack ? greatest : high];
}

/** Times count milliseconds. For a text key, only the name and the type mean anything. */
export class Key {
  /** @type {Span} The least and the greatest, which may be infinite. */
  extent = [0, 0];
  /** @type {Span} */
  bulk = [0, 0];
  /** No bin is narrower, or there would be gaps between the keys that occur. */
  unit = 1;
  missing = 0;
  #surveyed = "";

  /** @param {Column} column */
  constructor({ name, type }) {
    this.name = name;
    this.type = type;
  }

  /**
   * Asks again only if the key's ends have moved, or the table has doubled or halved.
   * @param {Info["keys"][0]} described
   * @param {number} rows
   */
  async survey({ min, max, missing = 0 }, rows) {
    this.missing = missing;
    const state = `${min} ${max} ${Math.round(Math.log2(rows))}`;
    if (this.type === "text" || state === this.#surveyed) return;
    const { quantiles } = await ask("quantile", { key: this.name, q: "0.01,0.25,0.5,0.75,0.99" });
    const all = [min, ...quantiles, max].map(numberOf);
    const finite = all.filter((number) => Math.abs(number) <= FARTHEST);
    const [least, greatest] = [finite[0] ?? 0, finite.at(-1) ?? 0];
    this.extent = [all[0] || 0, all[all.length - 1] || 0];
    this.bulk = bulkOf(all.map((number) => Math.min(greatest, Math.max(least, number || 0))));
    this.unit = unitOf(this.type, finite);
    this.#surveyed = state;
  }
}

export class Table {
  /**
   * @param {Source} source
   * @param {Info} info
   */
  constructor(source, info) {
    this.source = source;
    this.info = info;
    this.keys = info.keys.map((column) => new Key(column));
    /** The number and time keys. */
    this.axes = this.keys.filter((key) => key.type !== "text");
  }

  /**
   * Whether a rebuild has given the index other columns or roles.
   * @param {Info} info
   */
  differsFrom(info) {
    const outline = (/** @type {Info} */ { columns, keys, values }) =>
      JSON.stringify([columns, keys.map((key) => key.name), values]);
    return outline(info) !== outline(this.info);
  }

  /** @param {Info} info */
  async survey(info) {
    await Promise.all(this.keys.map((key, at) => key.survey(info.keys[at], this.source.rows)));
  }
}
