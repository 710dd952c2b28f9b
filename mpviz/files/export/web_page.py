"""A solution as one HTML file. That needs figures and scripts, so `dashboard/` registers the writer."""

from collections.abc import Sequence
from functools import singledispatch

from numpy.typing import ArrayLike


@singledispatch
def web_page(solution: object, axes: Sequence[int] | None = None, at: ArrayLike | None = None) -> str:
    """With more than two parameters the page shows the slice along `axes` through the point `at`."""
    raise NotImplementedError
