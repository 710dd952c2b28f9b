// The twin of live/variable_plane.py, and of `contours` in drawing/variables.py.

import { dot, spaced } from "./arithmetic.js";
import { corners, joined } from "./polygons.js";

/** @import { Matrix, Vector } from "./arithmetic.js" */

const LEVELS = [-6, -5, -4, -3, -2, -1, 1, 2, 3, 4, 5, 6, 0];
const LEVEL_STEP = 0.14;

export class VariablePlane {
  /**
   * @param {{A: Matrix, rightSide: Matrix, inequalities: number, Q: Matrix, linearCost: Matrix, sigma: number | null,
   *   active: number[][]}} fields
   */
  constructor(fields) {
    this.fields = fields;
  }

  /**
   * @param {Vector} point
   * @param {Matrix} window
   */
  feasible(point, window) {
    const sides = this.sides(point, window);
    return joined([placed([...sides, ...sides.slice(this.fields.inequalities).map(opposite)], window)], true);
  }

  /**
   * @param {number | null} index
   * @param {Vector} point
   * @param {Matrix} window
   */
  walls(index, point, window) {
    if (index === null) return null;
    const sides = this.sides(point, window);
    return joined(this.fields.active[index].map((row) => placed([sides[row], opposite(sides[row])], window)));
  }

  /**
   * The constraints in the window's own coordinates.
   * @param {Vector} point
   * @param {Matrix} window
   */
  sides(point, [lower, upper]) {
    return this.fields.A.map((row, index) => {
      const slopes = row.map((entry, axis) => entry * (upper[axis] - lower[axis]));
      return [...slopes, dot(row, lower) - dot(this.fields.rightSide[index], [...point, 1])];
    });
  }

  /**
   * @param {number | null} index
   * @param {Vector} point
   * @param {Vector} x
   * @param {Matrix} window
   */
  contours(index, point, x, [lower, upper]) {
    if (index === null) return null;
    const { Q, linearCost, sigma } = this.fields;
    const weight = sigma === null ? 1 : point[sigma];
    const width = [0, 1].map((axis) => upper[axis] - lower[axis]);
    const gradient = width.map(
      (size, axis) => (weight * dot(Q[axis], x) + dot(linearCost[axis], [...point, 1])) * size,
    );
    const [curvatures, directions] = eigen(
      Q.map((row, i) => row.map((entry, j) => weight * entry * width[i] * width[j])),
    );
    const paths = levelCurves(
      curvatures,
      directions.map((direction) => dot(direction, gradient)),
    ).map((path) =>
      path.map(([s, t]) =>
        width.map((size, axis) => x[axis] + (s * directions[0][axis] + t * directions[1][axis]) * size),
      ),
    );
    return { others: joined(paths.slice(0, -1)), through: joined(paths.slice(-1)) };
  }
}

/** @param {Vector} side */
function opposite(side) {
  return side.map((entry) => -entry);
}

/**
 * @param {Matrix} sides
 * @param {Matrix} window
 */
function placed(sides, [lower, upper]) {
  return corners(sides, 0).map((corner) =>
    corner.map((share, axis) => lower[axis] + share * (upper[axis] - lower[axis])),
  );
}

/**
 * @param {Matrix} symmetric
 * @returns {[Vector, Matrix]} The eigenvalues, the smaller first, and a unit vector for each.
 */
function eigen([[a, b], [, c]]) {
  const [mean, spread] = [(a + c) / 2, Math.hypot((a - c) / 2, b)];
  const angle = (spread ? Math.atan2(2 * b, a - c) : Math.PI) / 2;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return [
    [mean - spread, mean + spread],
    [
      [-sin, cos],
      [cos, sin],
    ],
  ];
}

/**
 * Of ½·curvatures·t² + slope·t, the last one through t = 0.
 * @param {Vector} curvatures
 * @param {Vector} slope
 */
function levelCurves(curvatures, slope) {
  const steepest = Math.max(...slope.map(Math.abs));
  if (curvatures[0] <= 1e-4 * (curvatures[1] + steepest)) {
    return LEVELS.map((shift) => openCurve(curvatures, slope, shift * LEVEL_STEP * (steepest + curvatures[1] / 4)));
  }
  const middle = slope.map((entry, axis) => -entry / curvatures[axis]);
  const radius = Math.sqrt(-dot(middle, slope));
  const radii = LEVELS.map((shift) => radius + shift * LEVEL_STEP * Math.sqrt(curvatures[1])).filter(
    (size) => size >= 0,
  );
  const circle = spaced(0, 2 * Math.PI, 150).map((angle) => [Math.cos(angle), Math.sin(angle)]);
  return radii.map((size) =>
    circle.map((place) => place.map((share, axis) => middle[axis] + (size * share) / Math.sqrt(curvatures[axis]))),
  );
}

/**
 * @param {Vector} curvatures
 * @param {Vector} slope
 * @param {number} level
 */
function openCurve(curvatures, slope, level) {
  const solved = Number(Math.abs(slope[0]) <= 1e-3 * (Math.abs(slope[1]) + curvatures[1]));
  /** @type {Matrix[]} */
  const branches = [[], []];
  for (const given of spaced(-1.5, 1.5, 100)) {
    const rest = level - slope[1 - solved] * given - (curvatures[1 - solved] * given ** 2) / 2;
    const root = Math.sqrt(slope[solved] ** 2 + 2 * curvatures[solved] * rest);
    const total = slope[solved] + (slope[solved] < 0 ? -root : root);
    [rest === 0 ? 0 : (2 * rest) / total, -total / curvatures[solved]].forEach((found, branch) => {
      const near = Math.abs(found) < 50 ? found : NaN;
      branches[branch].push(solved ? [given, near] : [near, given]);
    });
  }
  return [...branches[0], [NaN, NaN], ...branches[1]];
}
