"""A solution as one C99 file that needs no library: its search trees and formulas as tables, and a fixed walk."""

import re
from collections.abc import Iterable
from importlib.resources import files
from string import Template

import numpy as np
from numpy.typing import ArrayLike

from mpviz.errors import InputError
from mpviz.geometry.tolerances import BORDER, ROUND_OFF, TIE
from mpviz.lookup.lifting import lifted_size
from mpviz.model.search import Search
from mpviz.model.solution import Lookup, Solution
from mpviz.notation.listing import Listing, listing_of

DEFAULT_PREFIX = "mpviz"
_HUGE = 1e300


def checked_prefix(prefix: object) -> str:
    """The start of the public names, without the underscore that follows it.

    >>> checked_prefix("pump"), checked_prefix("fan2_"), checked_prefix(None)
    ('pump', 'fan2', 'mpviz')
    """
    if prefix is None:
        return DEFAULT_PREFIX
    if not isinstance(prefix, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", prefix):
        raise InputError(f"prefix is {prefix!r:.60}; expected a letter from A to Z, then letters, digits or _.")
    return prefix.rstrip("_")


def c_code(solution: Solution, search: Search, prefix: str = DEFAULT_PREFIX) -> str:
    """A lookup is written as it is. For any other solution one tree is built, within the limits of `search`."""
    listing = listing_of(solution)  # refuses at once what has no formulas
    with search.keeping_what_is_found():
        lookup = solution if isinstance(solution, Lookup) else next(solution._lookups(np.inf, search))
        return _filled_template(lookup, listing, prefix)
    raise InputError(f"The search tree for the C code was not finished: {search.shortfall}.")


def _filled_template(lookup: Lookup, listing: Listing, prefix: str) -> str:
    forest = lookup.forest
    if forest is None:
        raise InputError("C code needs search trees, and the build of this lookup was stopped.")
    problem, entries, size = lookup.problem, list(listing.entries), len(forest.free)
    width = lifted_size(size) if any(tree.cuts.shape[1] > size + 1 for tree in forest.trees) else size
    starts = np.cumsum([0] + [len(tree.links) for tree in forest.trees]).tolist()
    cuts = [np.insert(tree.cuts, [-1] * (width + 1 - tree.cuts.shape[1]), 0, axis=1) for tree in forest.trees]
    table = np.concatenate([*cuts, np.empty((0, width + 1))])
    nodes, places = np.nonzero(table)
    links = [
        np.where(tree.links >= 0, tree.links + start, tree.links)
        for tree, start in zip(forest.trees, starts, strict=False)
    ]
    (low, high), slack, variables = listing.ranges, listing.slack, problem.own_variables
    template = files("mpviz.files.export").joinpath("template.c").read_text(encoding="ascii")
    renamed = {"mpviz_": f"{prefix}_", "MPVIZ_": f"{prefix.upper()}_"}
    return Template(re.sub("|".join(renamed), lambda found: renamed[found[0]], template)).substitute(
        caveat="" if lookup.complete else "\n * INCOMPLETE: the search was stopped, so some points lack their region.",
        parameters=len(low),
        variables=variables,
        inputs=problem.applied_variables,
        free_count=size,
        width=width,
        tree_count=len(forest.trees),
        sigma=-1 if problem.sigma_index is None else problem.sigma_index,
        sign=problem.sign,
        tolerance=BORDER,
        tie=TIE / 100,
        compare=int(forest.costs is not None),
        parameter_names=_strings(problem.parameter_names),
        variable_names=_strings(problem.variable_names[:variables]),
        lowest=_numbers(low - slack - ROUND_OFF * np.abs(low)),
        highest=_numbers(high + slack + ROUND_OFF * np.abs(high)),
        free=_numbers(forest.free),
        origin=_numbers(forest.frame.origin),
        unit=_numbers(forest.frame.unit),
        roots=_numbers(
            [
                tree.root + start if tree.root >= 0 else tree.root
                for tree, start in zip(forest.trees, starts, strict=False)
            ]
        ),
        links=_numbers(np.concatenate([*links, np.empty((0, 2), dtype=int)])),
        term_starts=_numbers(np.searchsorted(nodes, np.arange(len(table) + 1))),
        term_places=_numbers(places),
        terms=_numbers(table[nodes, places]),
        numbers=_numbers([entry.region for entry in entries]),
        x=_numbers([entry.x[:variables] for entry in entries]),
        values=_numbers([entry.value for entry in entries]),
        parameter_cost=_numbers(listing.parameter_cost),
    )


def _numbers(values: ArrayLike) -> str:
    """With a spare 0 at the end, since C has no empty arrays."""
    array = np.asarray(values)
    items = [*map(repr, (array.clip(-_HUGE, _HUGE) if array.dtype.kind == "f" else array).ravel().tolist()), "0"]
    return ",\n    ".join(", ".join(items[start : start + 6]) for start in range(0, len(items), 6))


def _strings(names: Iterable[str]) -> str:
    """String literals in which every byte but a letter, a digit or a space is an octal escape."""
    encoded = (name[:200].encode(errors="replace") for name in names)
    plain = ("".join(chr(b) if bytes([b]).isalnum() or b == 32 else f"\\{b:03o}" for b in name) for name in encoded)
    return ", ".join(f'"{name}"' for name in plain)
