// The slots that Python leaves in a text for the values of cells.

import { written } from "./arithmetic.js";

const SLOT = /<cell ([\w/]+)(?: (\+?)(\d+))?>/g;

/**
 * @param {(string | number)[]} path A cell's name, then the way to a part of its value.
 * @param {(name: string | number) => any} value
 */
export function valueAt([name, ...steps], value) {
  return steps.reduce((content, step) => content?.[step] ?? null, value(name));
}

/**
 * @param {string} text
 * @param {(name: string | number) => any} value A slot stays if this gives undefined for its cell.
 */
export function filledText(text, value) {
  if (!text.includes("<cell")) return text;
  return text.replace(SLOT, (slot, place, signed, digits) => {
    const path = place.split("/");
    if (value(path[0]) === undefined) return slot;
    const content = valueAt(path, value);
    if (!digits) return String(content ?? "");
    if (signed) return ` ${content < 0 ? "−" : "+"} ${written(Math.abs(content), Number(digits))}`;
    return written(content ?? NaN, Number(digits));
  });
}
