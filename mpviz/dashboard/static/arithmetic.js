// Vectors and matrices as plain arrays, and numbers as text.

/** @typedef {number[]} Vector */
/** @typedef {number[][]} Matrix */

export const ROUND_OFF = 2e-13; // as in geometry/tolerances.py
const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";

/** @param {number} count */
export function range(count) {
  return Array.from({ length: count }, (_, index) => index);
}

/**
 * @param {number} low
 * @param {number} high
 * @param {number} count
 */
export function spaced(low, high, count) {
  return range(count).map((index) => low + ((high - low) * index) / (count - 1));
}

/**
 * @param {Vector} row
 * @param {Vector} z It may be the longer one.
 */
export function dot(row, z) {
  let sum = 0;
  for (let index = 0; index < row.length; index++) sum += row[index] * z[index];
  return sum;
}

/**
 * The size of the terms of `dot`.
 * @param {Vector} row
 * @param {Vector} z
 */
export function absoluteDot(row, z) {
  let sum = 0;
  for (let index = 0; index < row.length; index++) sum += Math.abs(row[index] * z[index]);
  return sum;
}

/**
 * @param {number} sum
 * @param {number} size Of its terms.
 */
export function dropNoise(sum, size) {
  return Math.abs(sum) <= ROUND_OFF * size ? 0 : sum;
}

/**
 * With entries that cancel set to exactly zero.
 * @param {Matrix} matrix
 * @param {Vector} z
 */
export function product(matrix, z) {
  return matrix.map((row) => dropNoise(dot(row, z), absoluteDot(row, z)));
}

/**
 * @param {Matrix} matrix
 * @param {Vector} left
 * @param {Vector} right
 */
export function form(matrix, left, right = left) {
  return dot(matrix.map((row) => dot(row, right)), left);
}

/**
 * Of constant + linear·t + square·t². One that does not exist is NaN or infinite.
 * @param {number} constant
 * @param {number} linear
 * @param {number} square
 */
export function roots(constant, linear, square) {
  const half = -(linear + (linear < 0 ? -1 : 1) * Math.sqrt(linear * linear - 4 * constant * square)) / 2;
  return [constant / half, half / square];
}

/**
 * @param {Matrix} rows
 * @param {number} width
 */
export function columnsOf(rows, width) {
  return range(width).map((column) => rows.map((row) => row[column]));
}

/**
 * As `number` in notation/formulas.py writes it.
 * @param {number} value
 * @param {number} digits
 */
export function written(value, digits) {
  if (Number.isNaN(value)) return "–";
  const size = Math.abs(digits < 12 ? Number(value.toPrecision(12)) : value);
  const sign = value < 0 ? "−" : "";
  if (size === Infinity) return `${sign}∞`;
  const isWhole = size >= 10 ** digits - 1 && size < 1e9;
  const [mantissa, power] = scientific(size, isWhole ? String(Math.floor(size)).length : digits);
  if (isWhole || (power >= -4 && power < digits)) return sign + Number(`${mantissa}e${power}`);
  const raised = [...String(power)].map((digit) => SUPERSCRIPTS[Number(digit)] ?? "⁻").join("");
  return `${sign}${Number(mantissa)}×10${raised}`;
}

/**
 * Python rounds an exact half to the even digit, and JavaScript rounds it up.
 * @param {number} size
 * @param {number} digits
 * @returns {[mantissa: string, power: number]}
 */
function scientific(size, digits) {
  const halfAfterEven = /^([\d.]*[02468]\.?)50{30}(e.*)$/.exec(size.toExponential(digits + 30));
  const [mantissa, power] = (halfAfterEven?.slice(1).join("") ?? size.toExponential(digits - 1)).split("e");
  return [mantissa, Number(power)];
}
