// The twin of topics/mixed/twins.py. lookup/trees.py explains cuts and links.

import { absoluteDot, dot } from "./arithmetic.js";
import { joined } from "./polygons.js";

/** @import { Matrix, Vector } from "./arithmetic.js" */

/** @typedef {{cuts: Matrix, links: Matrix, root: number, operations: Vector, leaves: Vector, start: number}} Tree */

export class TreePaths {
  /** @param {{trees: Tree[], frame: {origin: Vector, unit: Vector}, free: number[], border: number}} fields */
  constructor(fields) {
    this.fields = fields;
  }

  /** @param {Vector} point */
  follow(point) {
    const { trees, frame, free, border } = this.fields;
    const plain = free.map((index) => (point[index] - frame.origin[index]) / frame.unit[index]);
    const products = plain.flatMap((first, index) => plain.slice(index).map((second) => first * second));
    const edges = [];
    let operations = 0;
    for (const tree of trees) {
      const y = [...plain, ...(tree.cuts[0]?.length > plain.length + 1 ? products : []), 1];
      const isFar = y.some((value) => Math.abs(value) > 2);
      /** @param {number} link */
      const width = (link) => (link < 0 ? 1 : tree.leaves[link]);
      const reached = [{ link: tree.root, start: tree.start, depth: 0 }];
      for (const { link, start, depth } of reached) {
        if (link < 0) continue;
        operations += tree.operations[link];
        const height = dot(tree.cuts[link], y);
        const tolerance = border * (isFar ? Math.max(1, absoluteDot(tree.cuts[link], y)) : 1);
        const [below, above] = tree.links[link];
        const sides = [];
        if (height <= tolerance) sides.push({ link: below, start, depth: depth + 1 });
        if (height >= -tolerance) sides.push({ link: above, start: start + width(below), depth: depth + 1 });
        for (const side of sides) {
          edges.push([[start + width(link) / 2, -depth], [side.start + width(side.link) / 2, -side.depth]]);
          reached.push(side);
        }
      }
    }
    return { edges: joined(edges), operations };
  }
}
