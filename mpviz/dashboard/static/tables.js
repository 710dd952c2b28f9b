// The twins of live/tables.py.

import { filledText } from "./slots.js";

export class Table {
  holdsCells = true;

  /** @param {{lines: string[], texts: Record<string, number[] | undefined>, others: Record<string, unknown>}} fields */
  constructor(fields) {
    this.fields = fields;
  }

  /**
   * @param {string | number | null} key
   * @returns {any}
   */
  pick(key) {
    if (key === null) return null;
    const { lines, texts, others } = this.fields;
    return texts[key]?.map((line) => lines[line]).join("") ?? others[key] ?? null;
  }

  /**
   * @param {number[][]} rows
   * @param {number | null} current
   * @param {number} [most]
   */
  repeat(rows, current, most) {
    const lines = rows.slice(0, most).map((row) => {
      /** @type {Record<string, unknown>} */
      const own = { row, current: row[0] === current ? "mp-current" : "" };
      return filledText(this.pick(row[0]), (name) => own[name]);
    });
    return lines.join("");
  }
}

export class Storyboard {
  holdsCells = true;

  /** @param {{moments: [content: unknown, first: number, last: number | null, key: number | null][]}} fields */
  constructor({ moments }) {
    this.moments = moments;
  }

  /**
   * @param {number} done
   * @param {number | null} [picked]
   */
  shown(done, picked) {
    return this.moments
      .filter(([, first, last, key]) => first <= done && done <= (last ?? done) && (key === null || key === picked))
      .map(([content]) => content);
  }
}
