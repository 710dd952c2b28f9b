// A view as a link: the page and its chosen values, after the "#".

/** @import { Values } from "./messages.js" */

/**
 * @param {string} address
 * @returns {{page: string | undefined, values: Values}}
 */
export function readAddress(address) {
  const { page, ...texts } = Object.fromEntries(new URLSearchParams(new URL(address).hash.slice(1)));
  const values = Object.fromEntries(Object.entries(texts).map(([key, text]) => [key, parseValue(text)]));
  return { page, values };
}

/**
 * @param {string} page
 * @param {Values} values
 */
export function addressOf(page, values) {
  const texts = Object.entries(values).map(([key, value]) => [key, JSON.stringify(value)]);
  return `#${new URLSearchParams([["page", page], ...texts])}`;
}

/**
 * A link that someone typed may lack the quotes around a word.
 * @param {string} text
 * @returns {unknown}
 */
function parseValue(text) {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
