"""How problems, regions and solutions show themselves. `notation/` builds on them, so it registers the answers."""

from collections.abc import Sequence
from functools import singledispatch


@singledispatch
def summary_html(thing: object) -> str:
    """What a notebook shows."""
    raise NotImplementedError


@singledispatch
def typed_text(problem: object, digits: int | None = None) -> str:
    """Text that `parse` reads back, by default with every digit."""
    raise NotImplementedError


def plural(count: int, noun: str, digits: str = "") -> str:
    """A count with its noun. `digits` is a format for the count.

    >>> plural(1, "region"), plural(1200, "region", ",")
    ('1 region', '1,200 regions')
    """
    return f"{count:{digits}} {noun if count == 1 else noun + 's'}"


def first_few(names: Sequence[str], most: int) -> str:
    """The start of a list, and how much is left out.

    >>> first_few("abcd", 2)
    'a, b and 2 more'
    """
    listed = ", ".join(names[:most])
    return f"{listed} and {len(names) - most:,} more" if len(names) > most else listed
