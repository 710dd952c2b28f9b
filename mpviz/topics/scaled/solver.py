"""Wei et al.'s two routes for a ScaledProblem. Each solves a standard form and rewrites its regions in (σ, θ)."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from mpviz.engine.solve import METHODS, Solver, solve_in_regions, solvers
from mpviz.engine.walk import walk
from mpviz.geometry.polyhedra import is_empty, unit_rows
from mpviz.model.region import Region
from mpviz.model.search import Method, Search
from mpviz.topics.scaled.problem import ScaledProblem, swap_ends, to_scaled_polyhedron
from mpviz.topics.scaled.region import ScaledRegion
from mpviz.topics.scaled.sweep import sweep


@solvers.register
def _solvers(problem: ScaledProblem) -> dict[str, Solver]:
    methods: dict[str, Method] = {name: partial(direct, method=method) for name, method in METHODS.items()}
    methods |= {"direct": direct, "transformed": transformed}
    return {name: partial(solve_in_regions, method) for name, method in methods.items()}


def direct(problem: ScaledProblem, search: Search, method: Method | None = None) -> Iterator[tuple[list[Region], int]]:
    """From the KKT conditions (eqs. 6–9): σx and the multipliers are affine in (σ, θ)."""
    if method is None:
        method = sweep if np.sum(problem.point_max > problem.point_min) == 1 else walk
    changes: dict[str, Any] = {"problem": problem, "local_value": None}
    for regions, pending in method(problem.direct_form, search):
        yield [ScaledRegion(**vars(region) | changes) for region in regions], pending


def transformed(problem: ScaledProblem, search: Search) -> Iterator[tuple[list[Region], int]]:
    """Through σ′ = 1/σ and θ′ = θ/σ (eqs. 11–19), where the problem is a standard one."""
    for regions, pending in walk(problem.transformed_form, search):
        mapped = (_from_scaled_space(problem, region) for region in regions)
        yield [region for region in mapped if region], pending


def _from_scaled_space(problem: ScaledProblem, region: Region) -> ScaledRegion | None:
    """None for a region within σ′ = 0, which stands for no finite σ."""
    sigma = problem.sigma_index
    A, b = to_scaled_polyhedron(region.A, region.b, sigma)
    if problem.sigma[1] == np.inf and is_empty(*problem.frame.polyhedron(A, b)):
        return None
    finite = A.any(axis=1)  # the side σ′ ≥ 0 lies at σ = ∞
    return ScaledRegion(
        *unit_rows(A[finite], b[finite]),
        active=region.active,
        basis=region.basis,
        x_formula=swap_ends(region.x_formula, sigma),
        multiplier_formula=swap_ends(region.multiplier_formula, sigma),
        value_formula=swap_ends(swap_ends(region.value_formula, sigma).T, sigma),
        problem=problem,
    )
