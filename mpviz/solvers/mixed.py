"""A problem with binary variables: list the feasible choices, then solve the continuous problem of each."""

from collections.abc import Iterator
from functools import partial

from mpviz.model.choices import Choice, feasible_choices
from mpviz.model.mixed import MixedRegion
from mpviz.model.problem import Problem
from mpviz.model.region import Region
from mpviz.model.search import Method, Search


def by_choice(problem: Problem, search: Search, method: Method) -> Iterator[tuple[list[MixedRegion], int]]:
    choices = list(feasible_choices(problem, tick=partial(search.announce, 0)))
    for done, choice in enumerate(choices, 1):
        for regions, pending in method(problem.with_choice(choice), search):
            yield [_with_choice(problem, region, choice) for region in regions], pending + len(choices) - done


def _with_choice(problem: Problem, region: Region, choice: Choice) -> MixedRegion:
    x = region.x_formula.copy()
    x[list(problem.binary)] = 0
    x[list(problem.binary), -1] = choice
    x.flags.writeable = False
    changes = {"problem": problem, "x_formula": x, "multiplier_formula": region.multiplier_formula[: -len(choice)]}
    return MixedRegion(**vars(region) | changes, choice=choice)
