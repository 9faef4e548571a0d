// Round steps along a number or time key, for bins and for ticks. Times count milliseconds, in UTC.

/** @typedef {import("./table.js").Span} Span */

/**
 * @typedef {object} Step
 * @property {number} size Of a month or more, roughly.
 * @property {string} name As `group` takes it. Its bins are this step's, or divide them.
 * @property {string} words For people.
 * @property {(index: number) => number} edge
 */

export const DAY = 86_400_000;
export const MONTH = 30.436875 * DAY;
export const YEAR = 12 * MONTH;

const ROUND = [10, 20, 50];
const DENSE = [10, 15, 20, 25, 30, 40, 50, 60, 80];

/**
 * @param {number} size
 * @param {number} unit
 */
function isMultiple(size, unit) {
  const ratio = size / unit;
  return ratio > 1e9 || Math.abs(ratio - Math.round(ratio)) < 1e-9 * ratio;
}

/**
 * Its edges are the doubles nearest to the decimal products, as the server's are.
 * @param {number} least
 * @param {number} unit
 * @param {number[]} mantissas
 * @returns {Step}
 */
function decimalStep(least, unit, mantissas) {
  for (let exponent = Math.floor(Math.log10(Math.max(least, unit))) - 1; exponent <= 308; exponent++) {
    for (const mantissa of mantissas) {
      const edge = (/** @type {number} */ index) => Number(`${index * mantissa}e${exponent}`);
      const size = edge(1);
      if (size >= least && isMultiple(size, unit)) return { size, name: String(size), words: String(size), edge };
    }
  }
  throw new RangeError(`no axis has steps of ${least}`);
}

/**
 * @param {number} count
 * @param {string} noun
 * @param {number} nounSize
 * @returns {Step}
 */
function clockStep(count, noun, nounSize) {
  const size = count * nounSize;
  const firstMonday = noun === "week" ? 4 * DAY : 0;
  const [name, words] = count === 1 ? [noun, noun] : [`${count}${noun}`, `${count} ${noun}s`];
  return { size, name, words, edge: (index) => firstMonday + index * size };
}

/**
 * @param {number} months
 * @param {string} name
 * @returns {Step}
 */
function calendarStep(months, name) {
  const edge = (/** @type {number} */ index) => Date.UTC(2000, (index + Math.round(-360 / months)) * months);
  return { size: months * MONTH, name, words: months > 12 ? `${months / 12} years` : name, edge };
}

const CLOCK_STEPS = [
  ...[1, 2, 5, 10, 15, 30].map((count) => clockStep(count, "second", 1000)),
  ...[1, 2, 5, 10, 15, 30].map((count) => clockStep(count, "minute", 60_000)),
  ...[1, 2, 3, 6, 12].map((count) => clockStep(count, "hour", 3_600_000)),
  clockStep(1, "day", DAY),
];
const TIME_STEPS = [
  ...CLOCK_STEPS,
  clockStep(1, "week", 7 * DAY),
  calendarStep(1, "month"),
  calendarStep(3, "quarter"),
];

/**
 * The width of `parts` equal parts of a span, as far as doubles can tell their edges apart.
 * @param {Span} span
 * @param {number} parts
 */
function partOf([low, high], parts) {
  return Math.max((high - low) / Math.max(parts, 1), 1e-13 * Math.max(Math.abs(low), Math.abs(high)));
}

/**
 * The least round step that cuts a span into no more than about `parts`.
 * @param {{ type: string, unit: number }} key
 * @param {Span} span
 * @param {number} parts
 */
export function roundStep({ type, unit }, span, parts) {
  const least = Math.max(partOf(span, parts), unit);
  if (type !== "time") return decimalStep(least, unit, ROUND);
  return TIME_STEPS.find((step) => step.size >= least) ??
    calendarStep(12 * decimalStep(least / YEAR, 1, ROUND).size, "year");
}

/**
 * The same for a grid, whose cells are all of one size, and should come nearer to the size that is asked for.
 * @param {{ type: string, unit: number }} key
 * @param {Span} span
 * @param {number} parts
 */
export function evenStep({ type, unit }, span, parts) {
  const least = Math.max(partOf(span, parts), unit);
  if (type !== "time") return decimalStep(least, unit, DENSE);
  return CLOCK_STEPS.find((step) => step.size >= least) ??
    clockStep(decimalStep(least / DAY, 1, DENSE).size, "day", DAY);
}

/**
 * The edges of the bins that cover a span, both of its ends included.
 * @param {Step} step
 * @param {Span} span
 */
export function edgesOver(step, [low, high]) {
  let index = Math.floor(low / step.size) + 2;
  while (step.edge(index) > low) index--;
  const edges = [step.edge(index)];
  while (edges[edges.length - 1] <= high) edges.push(step.edge(++index));
  return edges;
}

/**
 * @param {number} number
 * @param {number} low
 * @param {number} high
 */
export function clamp(number, low, high) {
  return Math.min(high, Math.max(low, number));
}
