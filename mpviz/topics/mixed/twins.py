"""The point's path through the search trees, for the page. Its twin is in tree_paths.js."""

from collections.abc import Callable
from typing import Any

from mpviz.dashboard.live.sheet import Twin
from mpviz.geometry.arrays import Array
from mpviz.geometry.tolerances import BORDER
from mpviz.topics.mixed.merging import TreeDrawing


class TreePaths(Twin):
    def __init__(self, drawing: TreeDrawing) -> None:
        self._drawing = drawing

    def follow(self, point: Array) -> dict[str, Any]:
        edges, operations = self._drawing.path(point)
        return {"edges": edges, "operations": operations}

    @property
    def size(self) -> float:
        return sum(tree.cuts.size + 4 * len(tree.links) for tree in self._drawing.forest.trees)

    def fields(self, tick: Callable[[], None]) -> dict[str, Any]:
        drawing, forest = self._drawing, self._drawing.forest
        trees = [
            {"cuts": tree.cuts, "links": tree.links, "root": tree.root}
            | {"operations": tree.node_operations, "leaves": leaves, "start": start}
            for tree, leaves, start in zip(forest.trees, drawing.leaves, drawing.starts.tolist(), strict=False)
        ]
        return {"trees": trees, "frame": vars(forest.frame), "free": forest.free, "border": BORDER}
