"""A solution as one HTML file. That needs figures and scripts, so api.py registers the writer."""

from collections.abc import Sequence
from functools import singledispatch

from numpy.typing import ArrayLike


@singledispatch
def web_page(solution: object, axes: Sequence[int] | None = None, at: ArrayLike | None = None) -> str:
    """The page opens along `axes`, with its point `at`."""
    raise NotImplementedError
