// The twin of topics/invariancy/twins.py.

import { absoluteDot, dot } from "./arithmetic.js";

/** @import { Matrix, Vector } from "./arithmetic.js" */

export class Partitions {
  /**
   * @param {{formulas: Matrix[][], units: Vector, positive: number,
   *   completions: Record<string, [letters: string, primal: Vector, dual: Vector]>}} fields
   */
  constructor(fields) {
    this.fields = fields;
  }

  /**
   * @param {number | null} index
   * @param {Vector} point
   */
  at(index, point) {
    if (index === null) return null;
    const { formulas, units, positive } = this.fields;
    const z = [...point, 1];
    const sizes = z.map((value, axis) => Math.abs(value) + units[axis]);
    const supports = formulas[index].flat().map((row) => Number(dot(row, z) > positive * absoluteDot(row, sizes)));
    const [letters, ...directions] = this.completion(supports.join(""));
    const values = formulas[index].map((rows, side) => {
      const widened = halfWayAlong(rows.map((row) => dot(row, z)), directions[side]);
      return widened.map((value, place) => (letters[place] === "BN"[side] ? value : 0));
    });
    const percents = values.map((row) => row.map((one) => Math.floor((100 * one) / Math.max(...row, 1e-300) + 0.501)));
    return { letters, values, percents };
  }

  /**
   * Within round-off of a corner the supports can be a mixture that no face has. The most similar face stands in.
   * @param {string} supports
   */
  completion(supports) {
    const { completions } = this.fields;
    if (supports in completions) return completions[supports];
    /** @param {string} known */
    const distance = (known) => [...known].filter((digit, place) => digit !== supports[place]).length;
    return completions[Object.keys(completions).sort((one, other) => distance(one) - distance(other))[0]];
  }
}

/**
 * @param {Vector} values
 * @param {Vector} direction
 */
function halfWayAlong(values, direction) {
  const room = Math.min(2, ...direction.map((step, place) => (step < 0 ? values[place] / -step : 2)));
  return values.map((value, place) => value + (direction[place] * room) / 2);
}
