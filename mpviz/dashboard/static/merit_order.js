// The twin of topics/dispatch/twins.py. topics/dispatch/merit_order.py explains events and stretches.

/** @import { Vector } from "./arithmetic.js" */

/** @typedef {[unit: number, start: number, end: number, width: number | null, price: number, gain: number]} Stretch */

export class MeritOrder {
  /** @type {Stretch[][]} By unit. */
  stretches = [];

  /**
   * @param {{breakpoints: (number | null)[], costs: Vector, starts: number[], prices: Vector, slopes: Vector,
   *   level: boolean[], stretches: Stretch[], minimums: Vector, maximums: (number | null)[], forgiven: number}} fields
   */
  constructor(fields) {
    this.fields = fields;
    this.breakpoints = fields.breakpoints.map((demand) => demand ?? Infinity);
    for (const stretch of fields.stretches) (this.stretches[stretch[0]] ??= []).push(stretch);
  }

  /**
   * The region, the event after which it begins, and how far demand and price have risen since.
   * @param {number} demand
   */
  place(demand) {
    const { starts, slopes, forgiven } = this.fields;
    const event = this.breakpoints.findLastIndex((start) => start <= demand + forgiven * Math.abs(demand));
    const index = Math.max(0, starts.findLastIndex((start) => start <= event));
    const after = starts[index];
    const [low, high] = this.breakpoints.slice(after, after + 2);
    const past = Math.min(high, Math.max(low, demand)) - low;
    return { index, after, past, rise: past * slopes[after] };
  }

  /** @param {number} demand */
  at(demand) {
    const { index, after, past, rise } = this.place(demand);
    const price = this.fields.prices[after];
    return { index, state: after + 1, cost: this.fields.costs[after] + past * (price + rise / 2), price: price + rise };
  }

  /**
   * @param {number} demand
   * @param {number[]} units
   */
  outputs(demand, units) {
    const { after, past, rise } = this.place(demand);
    const { prices, level, minimums, maximums } = this.fields;
    /** @param {Stretch} stretch */
    const moved = ([, start, end, width, firstPrice, gain]) => {
      if (end <= after) return width ?? Infinity;
      if (start > after) return 0;
      return level[after] && start === after ? past : gain * (prices[after] - firstPrice + rise);
    };
    return units.map((unit) => {
      const above = this.stretches[unit].reduce((sum, stretch) => sum + moved(stretch), 0);
      return Math.min(minimums[unit] + above, maximums[unit] ?? Infinity);
    });
  }
}
