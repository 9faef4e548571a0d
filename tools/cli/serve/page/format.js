// Numbers and times for people to read.

import { DAY, MONTH, YEAR } from "./steps.js";

/** @param {Intl.NumberFormatOptions} options */
function formatter(options) {
  const { format } = new Intl.NumberFormat("en-US", options);
  return (/** @type {number | bigint} */ number) => format(number).replace("-", "−");
}

const whole = formatter({ maximumFractionDigits: 0 });
const cents = formatter({ minimumFractionDigits: 2, maximumFractionDigits: 2 });
const fewDigits = formatter({ maximumSignificantDigits: 4 });
const allDigits = formatter({ maximumSignificantDigits: 17, useGrouping: false });
const allDigitsGrouped = formatter({ maximumSignificantDigits: 17 });
const short = formatter({ notation: "compact", maximumSignificantDigits: 3 });
const scientific = formatter({ notation: "scientific", maximumSignificantDigits: 4 });
const percentage = formatter({ style: "percent", maximumSignificantDigits: 3 });

/** @param {number} number */
function isExtreme(number) {
  return number !== 0 && (Math.abs(number) < 1e-6 || Math.abs(number) >= 1e15);
}

/**
 * A count, sum or mean. An integer is given in full.
 * @param {number | bigint} number
 */
export function figure(number) {
  if (typeof number === "bigint" || Number.isSafeInteger(number)) return whole(number);
  if (Number.isNaN(number)) return "–";
  if (isExtreme(number)) return scientific(number);
  return Math.abs(number) < 10 ? fewDigits(number) : cents(number);
}

/**
 * The same where there is little room: 1.25M.
 * @param {number} number
 */
export function brief(number) {
  if (Number.isNaN(number)) return "–";
  return isExtreme(number) ? scientific(number) : short(number);
}

/** @param {number} count */
export function rows(count) {
  return `${whole(count)} ${count === 1 ? "row" : "rows"}`;
}

/** @param {number} share Never rounded up to the whole. */
export function percent(share) {
  return share < 1 && share > 0.999 ? "over 99.9%" : percentage(share);
}

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 0.001) return `${Math.round(seconds * 1e6)} µs`;
  return seconds < 1 ? `${short(seconds * 1e3)} ms` : `${short(seconds)} s`;
}

/**
 * A bound as a condition spells it.
 * @param {{ type: string }} key
 * @param {number} bound
 */
export function spelled({ type }, bound) {
  return type === "time" ? new Date(bound).toISOString().replace(/T00:00:00\.000Z|\.000(?=Z)/, "") : String(bound);
}

/**
 * A bound with all of its digits.
 * @param {{ type: string }} key
 * @param {number} bound
 */
function exact(key, bound) {
  if (key.type === "time") return spelled(key, bound).replace(/T(\d\d:\d\d)(?::00(?=Z))?(.*)Z/, " $1$2");
  if (Math.abs(bound) >= 1e21 || (bound !== 0 && Math.abs(bound) < 1e-6)) return String(bound);
  // A year takes no comma.
  return Math.abs(bound) < 10_000 ? allDigits(bound) : allDigitsGrouped(bound);
}

/**
 * @param {{ name: string, type: string }} key
 * @param {number} low Included, unless it is infinite.
 * @param {number} high Not included.
 */
export function range(key, low, high) {
  if (low === -Infinity) return `${key.name} < ${exact(key, high)}`;
  if (high === Infinity) return `${key.name} ≥ ${exact(key, low)}`;
  if (key.type === "int" && high === low + 1) return `${key.name} = ${exact(key, low)}`;
  return `${exact(key, low)} ≤ ${key.name} < ${exact(key, high)}`;
}

const MONTH_NAMES = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

/**
 * @param {number} time
 * @param {number} step
 * @param {boolean} isFirst The first tick of an axis names its year too.
 */
function timeTick(time, step, isFirst) {
  const date = new Date(time);
  const [year, month] = [String(date.getUTCFullYear()), MONTH_NAMES[date.getUTCMonth()]];
  if (step >= YEAR) return year;
  if (step >= MONTH) return month === "Jan" ? year : isFirst ? `${month} ${year}` : month;
  const day = `${month} ${date.getUTCDate()}`;
  if (time % DAY === 0) return isFirst ? `${day}, ${year}` : day;
  const clock = date.toISOString().slice(-13, step < 60_000 ? -5 : -8);
  return isFirst ? `${day} ${clock}` : clock;
}

/**
 * The labels of an axis, which are exact.
 * @param {{ type: string }} key
 * @param {number[]} ticks
 * @param {number} step
 */
export function tickLabels(key, ticks, step) {
  if (key.type === "time") return ticks.map((time, at) => timeTick(time, step, at === 0));
  const canBeBrief = step >= 1000 && ticks.every((tick) => Number(tick.toPrecision(3)) === tick);
  return ticks.map((tick) => (canBeBrief ? brief(tick) : exact(key, tick)));
}
