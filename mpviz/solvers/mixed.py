"""A problem with binary variables: list the feasible choices, then solve the continuous problem of each."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any

from mpviz.model.choices import Choice, feasible_choices
from mpviz.model.mixed import MixedRegion
from mpviz.model.problem import Problem
from mpviz.model.search import Method, Search
from mpviz.solvers.sharing import Pipeline
from mpviz.solvers.walk import walk

SHARED_FROM = 8
"""With fewer choices, an executor is given their frontiers instead."""


def by_choice(problem: Problem, search: Search, method: Method) -> Iterator[tuple[list[MixedRegion], int]]:
    choices = list(feasible_choices(problem, tick=partial(search.announce, 0)))
    if search.executor and method is walk and len(choices) >= SHARED_FROM:
        yield from _shared(problem, search, choices)
        return
    earlier = defaultdict(list)
    for region in search.earlier:
        earlier[getattr(region, "choice", None)].append(region)
    for done, choice in enumerate(choices, 1):
        search.earlier = earlier[choice]
        for regions, pending in method(problem.with_choice(choice), search):
            yield _with_choice(problem, map(vars, regions), choice), pending + len(choices) - done


def _shared(problem: Problem, search: Search, choices: Sequence[Choice]) -> Iterator[tuple[list[MixedRegion], int]]:
    waiting, done = deque(choices), 0
    with Pipeline(partial(_solve_choice, problem), search.executor) as pipeline:
        while done < len(choices):
            while waiting and pipeline.has_room:
                pipeline.add((waiting.popleft(), search.time_limit - search.seconds, search.max_regions))
            regions = []
            if result := pipeline.take():
                regions, search.shortfall = (
                    _with_choice(problem, result[0], choices[done]),
                    search.shortfall or result[1],
                )
                done += 1
            yield regions, len(choices) - done


def _solve_choice(problem: Problem, task: tuple[Choice, float, float]) -> tuple[list[dict[str, Any]], str]:
    """A worker's part: the fields of one choice's regions, and why some may be missing."""
    choice, seconds, most = task
    search = Search(seconds, most)
    with search.keeping_what_is_found():
        for regions, pending in walk(problem.with_choice(choice), search):
            search.report(regions, pending)
    return [vars(region) | {"problem": None} for region in search.regions], search.shortfall


def _with_choice(problem: Problem, fields: Iterable[dict[str, Any]], choice: Choice) -> list[MixedRegion]:
    regions, binary = [], list(problem.binary)
    for own in fields:
        x = own["x_formula"].copy()
        x[binary], x[binary, -1] = 0, choice
        x.flags.writeable = False
        changes = {"problem": problem, "x_formula": x, "multiplier_formula": own["multiplier_formula"][: -len(choice)]}
        regions.append(MixedRegion(**own | changes, choice=choice))
    return regions
