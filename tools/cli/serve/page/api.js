// Asking the server.

/** @typedef {string | number | bigint | boolean | null} Cell */
/** @typedef {Record<string, Cell>} Row */
/** @typedef {Record<string, string | number | string[]>} Parameters */

const token = new URLSearchParams(location.search).get("token") ?? "";

/** The server does not answer at all. */
export class Unreachable extends Error {}
export const RETRY_MS = 1000;

/**
 * @param {string} name
 * @param {Parameters} parameters An array repeats its parameter.
 */
export function question(name, parameters) {
  const pairs = Object.entries(parameters).flatMap(([key, values]) =>
    [values].flat().map((value) => [key, String(value)]));
  return `${name}?${new URLSearchParams(pairs)}`;
}

/**
 * @param {string} name
 * @param {Parameters} parameters
 */
export function addressOf(name, parameters) {
  return `api/${question(name, { ...parameters, token })}`;
}

/**
 * An integer that no double holds becomes a bigint, where the browser gives a reviver the digits.
 * @param {string} text
 */
function parseExactly(text) {
  if (!/[:,[]-?\d{16,}[,\]}]/.test(text)) return JSON.parse(text);
  /** @type {(key: string, value: unknown, context?: { source: string }) => unknown} */
  const revive = (_, value, context) =>
    typeof value === "number" && context && /^-?\d{16,}$/.test(context.source) ? BigInt(context.source) : value;
  return JSON.parse(text, revive);
}

/**
 * @param {string} name
 * @param {Parameters} [parameters]
 * @param {AbortSignal} [signal]
 * @returns {Promise<any>} The answer that docs/explorer.md describes.
 */
export async function ask(name, parameters = {}, signal = undefined) {
  let response, text;
  try {
    response = await fetch(addressOf(name, parameters), { signal });
    text = await response.text();
  } catch {
    throw new Unreachable("The server is gone. This page will carry on if it answers again.");
  }
  if (!response.ok) throw new Error(JSON.parse(text).error);
  return parseExactly(text);
}

/**
 * A cell of a number or time column as a number. A time counts milliseconds, and a blank is NaN.
 * @param {Cell | undefined} cell
 */
export function numberOf(cell) {
  if (cell === "inf" || cell === "-inf") return cell === "inf" ? Infinity : -Infinity;
  return typeof cell === "string" ? Date.parse(cell) : Number(cell ?? NaN);
}
