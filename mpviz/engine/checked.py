"""Run a method until its result passes the self-check: in other units if need be, and failing that, in part."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from mpviz.engine.check.self_check import SelfCheck
from mpviz.engine.walk import walk, walk_on
from mpviz.errors import SolverError
from mpviz.geometry.clock import Result, in_background
from mpviz.geometry.scaling import Scaling, balance, balance_by_curvature, balance_by_largest, magnified
from mpviz.model.display import plural
from mpviz.model.problem import Problem, QuadraticProblem
from mpviz.model.region import Region
from mpviz.model.search import Batches, Method, Search
from mpviz.model.steps import Step
from mpviz.notation.formulas import number

SCALINGS: tuple[Scaling | None, ...] = (
    None,
    partial(magnified, balance),
    balance_by_curvature,
    partial(magnified, balance_by_curvature),
    balance_by_largest,
)
"""None stands for the problem's own."""
CHECK_EVERY = 500
"""Regions are checked as they gather, so that little is left to do after a stop."""
MENDINGS = 20
"""Holes from which the default method goes on, in one attempt."""
LARGE = 400_000
"""With this many entries in Q and A, a single call into LAPACK can outlast a time limit."""


class Attempt(NamedTuple):
    regions: Sequence[Region]
    """Those that passed."""
    steps: Sequence[Step]
    scaling: Scaling | None
    doubt: str
    """What the check found; empty if nothing."""


def checked_regions(problem: QuadraticProblem, search: Search, method: Method, waiting: int = 0) -> Sequence[Region]:
    """Add a continuous problem's regions to the search, and return them. `waiting` is the work that comes after."""
    first_region, first_step, shortfall = len(search.regions), len(search.steps), search.shortfall
    attempts = []
    for scaling in SCALINGS:
        search.scaling, search.shortfall = scaling, ""
        attempts.append(_attempt(problem, search, method, waiting))
        del search.regions[first_region:], search.steps[first_step:]
        if search.stopped or not attempts[-1].doubt:
            break
    best = attempts[-1]
    if best.doubt or search.stopped:
        best = max(attempts, key=lambda attempt: len(attempt.regions))
    search.regions += best.regions
    search.steps += best.steps
    search.scaling = best.scaling
    search.shortfall = ", and ".join(filter(None, [search.shortfall, best.doubt])) or shortfall
    return best.regions


def _attempt(problem: QuadraticProblem, search: Search, method: Method, waiting: int) -> Attempt:
    first_region, first_step = len(search.regions), len(search.steps)
    large = problem.Q.size + problem.A.size + problem.A_eq.size >= LARGE
    check, doubt = None, ""

    def step(work: Callable[[], Result]) -> Result:
        return in_background(work) if large else work()

    def unchecked(check: SelfCheck) -> Sequence[Region]:
        return search.regions[first_region + check.taken :]

    def gather(batches: Batches, check: SelfCheck) -> None:
        # A walk whose regions mostly fail has gone astray, and may never end.
        while check.dropped <= CHECK_EVERY / 2 and (batch := step(lambda: next(batches, None))):
            search.report(batch[0], batch[1] + waiting)
            if len(unchecked(check)) >= CHECK_EVERY:
                check.take(unchecked(check))
        check.take(unchecked(check))

    with search.keeping_what_is_found():
        check = step(lambda: SelfCheck(problem))
        try:
            gather(method(problem, search), check)
            for mended in count():
                if search.shortfall or check.dropped or (hole := step(check.unexplained_point)) is None:
                    break
                # A few regions that slivers have cut off are far cheaper to add than a new attempt is to make.
                before = check.taken
                if method is walk and isinstance(problem, Problem) and mended < MENDINGS:
                    gather(walk_on(problem, search, hole, search.regions[first_region:]), check)
                if check.taken == before:
                    place = ", ".join(number(value, 8) for value in hole)
                    doubt = f"at ({place}) it found neither the optimum nor a proof that there is none"
                    break
        except (SolverError, np.linalg.LinAlgError) as error:
            doubt = f"the solver failed ({str(error).rstrip('.')})"
    if check is None:
        return Attempt((), (), search.scaling, "")

    check.take(unchecked(check))
    if doubt or check.dropped:
        with search.keeping_what_is_found():
            check.look_closer()
    if check.dropped:
        doubt = f"it left out {plural(check.dropped, 'region')} that failed the KKT conditions"
    if doubt:
        doubt += "; the problem may be too ill-conditioned for double precision"
    elif not search.shortfall and check.loses_digits():
        search.shortfall = (
            "its values are differences of far larger terms, so they have fewer than six digits; "
            "measure the data from their mean, or keep a plant's states as variables"
        )
    return Attempt(check.sound, search.steps[first_step:], search.scaling, doubt)
