// The twins of live/slacks.py.

import { dot, product } from "./arithmetic.js";

/** @import { Matrix, Vector } from "./arithmetic.js" */

export class Slacks {
  /**
   * @param {{rows: number[], slacks: [places: number[], entries: Vector][], signs: Vector, inequalities: number,
   *   mostInOrder: number, sigma: number | null,
   *   regions: {x: Matrix, multipliers: Record<string, Vector | undefined>}[]}} fields
   */
  constructor(fields) {
    this.fields = fields;
  }

  /**
   * @param {number} isWanted
   * @param {number | null} index
   * @param {Vector} point
   */
  at(isWanted, index, point) {
    if (!isWanted || index === null) return [];
    const { rows, slacks, signs, inequalities, sigma, regions, mostInOrder } = this.fields;
    const z = [...point, 1];
    const whole = [...product(regions[index].x, z).map((value) => value / (sigma === null ? 1 : point[sigma])), ...z];
    const { multipliers } = regions[index];
    const lines = rows.map((row, place) => {
      const [formula, [places, entries]] = [multipliers[row], slacks[place]];
      if (!formula) {
        const values = places.map((column) => whole[column]);
        return [row, Math.max(0, product([entries], values)[0]), 0, 0];
      }
      const [multiplier] = product([formula], z);
      return [row, 0, signs[place] * (row < inequalities ? Math.max(0, multiplier) : multiplier), 1];
    });
    if (lines.length <= mostInOrder) return lines;
    return [...lines.filter((line) => line[3]), ...lines.filter((line) => !line[3])];
  }
}

export class Conflicts {
  /** @param {{known: [rows: number[], formula: Vector][], margin: number}} fields */
  constructor(fields) {
    this.fields = fields;
  }

  /**
   * @param {string | null} status
   * @param {Vector} point
   */
  at(status, point) {
    if (status === null || status === "outside") return null;
    return this.fields.known.find(([, formula]) => dot(formula, [...point, 1]) < -this.fields.margin)?.[0];
  }
}
