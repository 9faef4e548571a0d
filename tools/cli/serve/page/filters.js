// Filters are conditions, spelt as the command takes them. A chart knows those that it would have written.

import * as format from "./format.js";

/** @typedef {import("./table.js").Key} Key */
/** @typedef {import("./table.js").Span} Span */
/** @typedef {string | null} Text Null is a missing one. */

/**
 * One chip. With no key, it is a condition that no chart can show as its selection.
 * @typedef {object} Filter
 * @property {string[]} conditions
 * @property {Key} [key]
 * @property {Span} [range] Its low end is included and its high end is not. An infinite end is no bound.
 * @property {Text[]} [texts]
 */

/**
 * @param {Key} key
 * @param {Span} range
 */
export function rangeConditions(key, [low, high]) {
  return [
    ...(low > -Infinity ? [`${key.name}>=${format.spelled(key, low)}`] : []),
    ...(high < Infinity ? [`${key.name}<${format.spelled(key, high)}`] : []),
  ];
}

/** @param {Text[]} texts */
export function listOf(texts) {
  const isPlain = (/** @type {string} */ text) => /^[\p{L}\d_-]+$/u.test(text) && text !== "null";
  return texts.map((text) => (text === null || isPlain(text) ? String(text) : `"${text.replaceAll('"', '""')}"`))
    .join(",");
}

/**
 * @param {Key} key
 * @param {Text[]} texts
 */
export function textConditions(key, texts) {
  return texts.length === 0 ? [] : [`${key.name}=${listOf(texts)}`];
}

/**
 * Reads loosely, and believes the result only if it would be spelt the same again.
 * @param {Key} key
 * @param {string} condition
 * @returns {Filter | undefined}
 */
function readAs(key, condition) {
  const [, sign, operand] = /^(>=|<|=)(.+)$/s.exec(condition.slice(key.name.length)) ?? [];
  if (!operand || (key.type === "text") !== (sign === "=")) return undefined;
  const conditions = [condition];
  if (key.type === "text") {
    const texts = (operand.match(/"(?:[^"]|"")*"|[^,]+/g) ?? []).map((item) =>
      item.startsWith('"') ? item.slice(1, -1).replaceAll('""', '"') : item === "null" ? null : item);
    return textConditions(key, texts)[0] === condition ? { conditions, key, texts } : undefined;
  }
  const bound = key.type === "time" ? Date.parse(operand) : Number(operand);
  /** @type {Span} */
  const range = sign === "<" ? [-Infinity, bound] : [bound, Infinity];
  return rangeConditions(key, range)[0] === condition ? { conditions, key, range } : undefined;
}

/**
 * At most one filter for each key, and one for each other condition.
 * @param {string[]} conditions
 * @param {Key[]} keys
 */
export function readFilters(conditions, keys) {
  /** @type {Filter[]} */
  const filters = [];
  for (const condition of new Set(conditions)) {
    const read = keys.map((key) => readAs(key, condition)).find(Boolean);
    const earlier = read && filters.find((filter) => filter.key === read.key);
    if (earlier?.range && read?.range) {
      earlier.range = [Math.max(earlier.range[0], read.range[0]), Math.min(earlier.range[1], read.range[1])];
      earlier.conditions.push(condition);
    } else {
      filters.push(read && !earlier ? read : { conditions: [condition] });
    }
  }
  return filters;
}

/** @param {Filter} filter */
export function describe({ conditions, key, range, texts }) {
  if (key && range) return format.range(key, ...range);
  if (key && texts) return `${key.name}: ${texts.map((text) => text ?? "missing").join(", ")}`;
  return conditions[0];
}
