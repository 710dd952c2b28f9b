"""Tables I and II of Fuchs et al. for our problems: python -m tests.benchmarks.lifting"""

import numpy as np

import mpviz
from mpviz.model.region_solution import region_lookups
from mpviz.model.search import Search
from tests.problems import planned_cost, points_in

HEAD = "trees | polyhedra | stored | operations | merging, s | trees, s | worst error |"


def row(label, lookup, points, expected):
    values = lookup.value(points)
    assert (np.isnan(values) == np.isnan(expected)).all()
    sizes = lookup.trees, lookup.polyhedra, lookup.stored_numbers, lookup.operations
    times = f"{lookup.seconds - lookup.tree_seconds:.1f} | {lookup.tree_seconds:.1f}"
    error = np.nanmax(np.abs(values / expected - 1))
    print(f"| {label} | {' | '.join(map(str, sizes))} | {times} | {error:.0e} |", flush=True)


def solved(controller):
    points = points_in(controller, 500)
    return mpviz.solve(controller), points, np.array([planned_cost(controller, point) for point in points])


if __name__ == "__main__":
    print("Table I: the 2-D plant\n| horizon, merging |", HEAD)
    for horizon in range(1, 7):
        solution, *checked = solved(mpviz.examples.switching_plant(horizon))
        row(f"{horizon}, none", solution.lookup(0), *checked)
        row(f"{horizon}, full", solution.lookup(), *checked)
    solution, *checked = solved(mpviz.examples.dc_dc_converter(4))
    print(f"\nTable II: the converter, {len(solution.partitions)} choices and {len(solution.regions)} regions")
    print("| rounds |", HEAD)
    for lookup in region_lookups(solution, np.inf, Search(), every_round=True):
        row(lookup.merge_rounds, lookup, *checked)
