"""The part of a saved file that holds a solution. Every array is checked against the problem as it is read."""

from dataclasses import fields, replace
from typing import Any, get_args

import numpy as np

from mpviz.errors import InputError
from mpviz.geometry.arrays import Array, Indices
from mpviz.geometry.scaling import Frame
from mpviz.lookup.lifting import lifted_size
from mpviz.lookup.trees import Tree, leaf
from mpviz.model import inputs
from mpviz.model.lookup import Forest, Lookup
from mpviz.model.problem import ParametricProblem, QuadraticProblem
from mpviz.model.region import LocalValue, Region, ScaledRegion
from mpviz.model.search import Search
from mpviz.model.solution import RegionSolution, Solution
from mpviz.model.steps import Step, Verdict
from mpviz.topics.dispatch.problem import Fleet
from mpviz.topics.dispatch.solver import dispatch
from mpviz.topics.invariancy.optimal_partition import OptimalPartitions
from mpviz.topics.invariancy.problem import BiParametricProblem
from mpviz.topics.invariancy.solution import InvariancySet, InvariancySolution
from mpviz.topics.mixed.solution import MixedRegion, MixedSolution

Record = dict[str, Any]


def record(solution: Solution) -> Record:
    saved: Record = {"complete": solution.complete, "method": solution.method, "seconds": solution.seconds}
    if solution.shortfall:
        saved["shortfall"] = solution.shortfall
    if isinstance(solution, Lookup):
        forest = solution.forest
        saved |= {name: getattr(solution, name) for name in ("merge_rounds", "polyhedra", "tree_seconds")}
        saved["forest"] = forest and vars(forest) | {
            "frame": vars(forest.frame),
            "trees": [_fields(tree) for tree in forest.trees],
        }
        return record(solution.solution) | {"lookup": saved}
    if isinstance(solution, InvariancySolution):
        sets = [_fields(found) for found in solution.sets.values()]
        return saved | {
            "sets": sets,
            "bases": record(solution.bases),
            "owners": solution.owners,
            "steps": [vars(step) for step in solution.steps],
        }
    if isinstance(solution, RegionSolution):
        regions = [_region_record(region) for region in solution.regions]
        return saved | {
            "regions": regions,
            "linear_programs": solution.linear_programs,
            "steps": [vars(step) for step in solution.steps],
        }
    return saved | {"region_count": len(solution.regions)}


def _fields(thing: Any) -> Record:
    return {field.name: getattr(thing, field.name) for field in fields(thing) if field.name != "problem"}


def _region_record(region: Region) -> Record:
    """Most rows have no multiplier, so only the others are kept."""
    rows = np.flatnonzero(region.multiplier_formula.any(axis=1))
    present = {name: value for name, value in _fields(region).items() if value is not None}
    return present | {"multiplier_rows": rows, "multiplier_formula": region.multiplier_formula[rows]}


def restore(problem: ParametricProblem, saved: Record) -> Solution:
    solution: Solution
    if isinstance(problem, Fleet):
        count = inputs.whole_number("region_count", saved["region_count"], low=1)
        solution = replace(dispatch(problem, Search(max_regions=count), "auto"), **_outcome(saved))
    elif isinstance(problem, BiParametricProblem):
        solution = _invariancy(problem, saved)
    else:
        assert isinstance(problem, QuadraticProblem)
        solution = _regions(problem, saved)
    return _lookup(solution, saved["lookup"]) if "lookup" in saved else solution


def _outcome(saved: Record) -> Record:
    if not isinstance(saved["complete"], bool):
        raise InputError("complete must be true or false")
    return {
        "complete": saved["complete"],
        "shortfall": str(saved.get("shortfall", "")),
        "method": str(saved["method"]),
        "seconds": inputs.number("seconds", saved["seconds"]),
    }


def _array(saved: Record, name: str, *shape: int, infinite: bool = False) -> Array:
    """A first length of −1 stands for any."""
    array = inputs.numbers(name, saved[name], infinite=infinite)
    if array.size == 0 and shape[0] <= 0:
        array = np.empty((0, *shape[1:]))
    if array.shape[1:] != shape[1:] or array.ndim != len(shape) or shape[0] not in (-1, len(array)):
        raise InputError(f"{name} has shape {array.shape}, which does not fit the problem")
    array.flags.writeable = False
    return array


def _indices(saved: Record, name: str, end: float, *shape: int, start: int = 0) -> Indices:
    array = _array(saved, name, *shape or (-1,))
    if ((array < start) | (array >= end) | (array % 1 != 0)).any():
        raise InputError(f"{name} holds an index that does not fit the problem")
    return array.astype(np.intp)


def _tuple(saved: Record, name: str, end: float, *shape: int) -> tuple[int, ...]:
    return tuple(_indices(saved, name, end, *shape).tolist())


def _polyhedron(saved: Record, size: int) -> tuple[Array, Array]:
    A = _array(saved, "A", -1, size)
    return A, _array(saved, "b", len(A))


def _regions(problem: QuadraticProblem, saved: Record) -> RegionSolution:
    kind: Any = MixedSolution if problem.binary else RegionSolution
    regions = tuple(_region(problem, region) for region in saved["regions"])
    count = inputs.whole_number("linear_programs", saved["linear_programs"], low=0)
    return kind(
        problem=problem, regions=regions, steps=_steps(problem, saved), linear_programs=count, **_outcome(saved)
    )


def _region(problem: QuadraticProblem, saved: Record) -> Region:
    width, count = len(problem.point_min) + 1, len(problem.b)
    multipliers = np.zeros((count + len(problem.b_eq), width))
    rows = _indices(saved, "multiplier_rows", len(multipliers))
    multipliers[rows] = _array(saved, "multiplier_formula", len(rows), width)
    multipliers.flags.writeable = False
    parts: Any = (
        *_polyhedron(saved, width - 1),
        _tuple(saved, "active", count),
        _tuple(saved, "basis", count),
        _array(saved, "x_formula", len(problem.c), width),
        multipliers,
        _array(saved, "value_formula", width, width),
        problem,
    )
    if problem.binary:
        parts += (_tuple(saved, "choice", 2, len(problem.binary)),)
    local = None
    if "local_value" in saved and problem.sigma_index is None:
        arrays = dict(zip(LocalValue._fields, saved["local_value"], strict=True))
        local = LocalValue(_array(arrays, "chart", width, width), _array(arrays, "matrix", width, width))
    kind = MixedRegion if problem.binary else Region if problem.sigma_index is None else ScaledRegion
    return kind(*parts, local_value=local)


def _steps(problem: ParametricProblem, saved: Record) -> tuple[Step, ...]:
    size, steps = len(problem.point_min), []
    for step in saved["steps"]:
        if step["verdict"] not in get_args(Verdict):
            raise InputError("a step has an unknown verdict")
        candidate, parent = (
            None if step[name] is None else _tuple(step, name, 1e6) for name in ("candidate", "parent")
        )
        shape = None if step["shape"] is None else _polyhedron(dict(zip("Ab", step["shape"], strict=True)), size)
        point = None if step["point"] is None else _array(step, "point", *np.shape(step["point"])[:-1], size)
        steps.append(Step(step["verdict"], str(step["reason"]), candidate, parent, shape, point))
    return tuple(steps)


def _invariancy(problem: BiParametricProblem, saved: Record) -> InvariancySolution:
    sets = {}
    for found in saved["sets"]:
        letters = found["partition"]
        if len(letters) != len(problem.c) or letters.strip("BNT"):
            raise InputError("a partition does not fit the problem")
        sets[letters] = InvariancySet(
            letters,
            inputs.whole_number("dimension", found["dimension"], low=0, high=2),
            *_polyhedron(found, 2),
            _array(found, "vertices", -1, 2),
            _array(found, "rays", -1, 2),
            tuple(map(str, found["neighbours"])),
            tuple(_array(found, "coefficients", 6).tolist()),
        )
    fullest = max((found.dimension for found in sets.values()), default=2)
    regions = tuple(found for found in sets.values() if found.dimension == fullest)
    bases = _regions(problem.general_form, saved["bases"])
    return InvariancySolution(
        problem=problem,
        regions=regions,
        sets=sets,
        bases=bases,
        owners=_indices(saved, "owners", len(regions), len(bases.regions), start=-1),
        optimal_partitions=OptimalPartitions(problem.general_form, problem.general_form.scales),
        steps=_steps(problem, saved),
        **_outcome(saved),
    )


def _lookup(solution: Solution, saved: Record) -> Lookup:
    sizes: Record = {name: inputs.whole_number(name, saved[name], low=0) for name in ("merge_rounds", "polyhedra")}
    sizes["tree_seconds"] = inputs.number("tree_seconds", saved["tree_seconds"])
    forest = None if saved["forest"] is None else _forest(solution, saved["forest"])
    return Lookup(problem=solution.problem, solution=solution, forest=forest, **sizes, **_outcome(saved))


def _forest(solution: Solution, saved: Record) -> Forest:
    size, count = len(solution.problem.point_min), len(getattr(solution, "bases", solution).regions)
    free = _indices(saved, "free", size)
    frame = Frame(_array(saved["frame"], "origin", size), _array(saved["frame"], "unit", size))
    if (frame.unit <= 0).any():
        raise InputError("a unit of the trees' frame is not positive")
    costs = None if saved["costs"] is None else _array(saved, "costs", count, len(free) + 1, len(free) + 1)
    trees = []
    for tree in saved["trees"]:
        curved = bool(tree["cuts"]) and len(tree["cuts"][0]) > len(free) + 1
        cuts = _array(tree, "cuts", -1, (lifted_size(len(free)) if curved else len(free)) + 1)
        links = _indices(tree, "links", len(cuts), len(cuts), 2, start=leaf(count - 1))
        root = inputs.whole_number("root", tree["root"], low=leaf(count - 1), high=len(cuts) - 1)
        if (links >= np.arange(len(links))[:, None]).any() or (np.bincount(links[links >= 0]) > 1).any():
            raise InputError("the links of a search tree do not form a tree")
        trees.append(Tree(cuts, links, root))
    return Forest(trees, frame, free, costs)
