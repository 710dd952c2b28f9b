"""The part of a saved file that holds search trees."""

import numpy as np

from mpviz.errors import InputError
from mpviz.files.saved.records import Record, fields_of, outcome_record, read_array, read_indices, read_outcome
from mpviz.files.saved.solutions import solution_record
from mpviz.geometry.scaling import Frame
from mpviz.lookup.forest import Forest
from mpviz.lookup.lifting import lifted_size
from mpviz.lookup.trees import Tree, leaf
from mpviz.model import inputs
from mpviz.model.solution import Lookup, Solution


@solution_record.register
def _lookup_record(lookup: Lookup) -> Record:
    forest = lookup.forest
    saved = outcome_record(lookup)
    saved |= {name: getattr(lookup, name) for name in ("merge_rounds", "polyhedra", "tree_seconds")}
    saved["forest"] = None
    if forest:
        trees = [fields_of(tree) for tree in forest.trees]
        saved["forest"] = vars(forest) | {"frame": vars(forest.frame), "trees": trees}
    return solution_record(lookup.solution) | {"lookup": saved}


def restored_lookup(solution: Solution, saved: Record) -> Lookup:
    sizes: Record = {name: inputs.whole_number(name, saved[name], low=0) for name in ("merge_rounds", "polyhedra")}
    sizes["tree_seconds"] = inputs.number("tree_seconds", saved["tree_seconds"])
    forest = None if saved["forest"] is None else _forest(solution, saved["forest"])
    return Lookup(problem=solution.problem, solution=solution, forest=forest, **sizes, **read_outcome(saved))


def _forest(solution: Solution, saved: Record) -> Forest:
    size, count = len(solution.problem.point_min), len(solution._critical_regions or solution.regions)
    free = read_indices(saved, "free", size)
    frame = Frame(read_array(saved["frame"], "origin", size), read_array(saved["frame"], "unit", size))
    if (frame.unit <= 0).any():
        raise InputError("a unit of the trees' frame is not positive")
    costs = None if saved["costs"] is None else read_array(saved, "costs", count, len(free) + 1, len(free) + 1)
    trees = []
    for tree in saved["trees"]:
        curved = bool(tree["cuts"]) and len(tree["cuts"][0]) > len(free) + 1
        cuts = read_array(tree, "cuts", -1, (lifted_size(len(free)) if curved else len(free)) + 1)
        links = read_indices(tree, "links", len(cuts), len(cuts), 2, start=leaf(count - 1))
        root = inputs.whole_number("root", tree["root"], low=leaf(count - 1), high=len(cuts) - 1)
        if (links >= np.arange(len(links))[:, None]).any() or (np.bincount(links[links >= 0]) > 1).any():
            raise InputError("the links of a search tree do not form a tree")
        trees.append(Tree(cuts, links, root))
    return Forest(trees, frame, free, costs)
