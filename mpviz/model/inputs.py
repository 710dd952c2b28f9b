"""Turn what users pass into checked, read-only arrays, or say what is wrong with it."""

import inspect
from collections.abc import Iterable
from typing import Any, NoReturn, Self

import numpy as np

from mpviz.errors import InputError, NotConvexError
from mpviz.geometry.arrays import Array
from mpviz.geometry.coefficients import Coefficients
from mpviz.geometry.round_off import convex_but_for_round_off, is_convex

LARGEST = 1e100
"""Beyond this, squares of the data overflow."""

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


class Immutable:
    """An object whose constructor arguments stay readable, under the same names, and never change."""

    def _set(self, **attributes: Any) -> None:
        for value in attributes.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        self.__dict__.update(attributes)

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        raise AttributeError(f"A {type(self).__name__} cannot be changed; use .replace({name}=...).")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"A {type(self).__name__} cannot be changed.")

    def _arguments(self) -> dict[str, Any]:
        return self._attributes_for(type(self))

    def _arguments_of(self, kind: type) -> dict[str, Any]:
        """The arguments that make the same object as a `kind`, which is its own class or a base class."""
        return self._arguments() if type(self) is kind else self._attributes_for(kind)

    def _attributes_for(self, kind: type) -> dict[str, Any]:
        return {name: getattr(self, name) for name in inspect.signature(kind).parameters if hasattr(self, name)}

    def replace(self, **changes: Any) -> Self:
        """A copy with some arguments changed.

        Parameters
        ----------
        **changes
            New values for arguments of the constructor, by name.

        Returns
        -------
        Self
            A new object of the same class, checked like the first.

        Raises
        ------
        InputError
            If the new values are unusable or do not fit the other arguments.

        Examples
        --------
        >>> import mpviz
        >>> home = mpviz.examples.home_storage()
        >>> home.replace(capacity=13.5).capacity, home.capacity
        (13.5, 30.0)
        """
        return type(self)(**(self._arguments() | changes))


def numbers(name: str, value: Any, *, infinite: bool = False) -> Array:
    """A float copy of `value`, with no NaN, and no infinity unless that is allowed."""
    if value is None:
        raise InputError(f"{name} is required.")
    if hasattr(value, "toarray"):
        value = value.toarray()
    try:
        if np.iscomplexobj(value):
            raise TypeError
        array = np.array(value, dtype=float, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must hold real numbers, in rows of equal length.") from None
    fine = np.abs(array) <= LARGEST
    if infinite:
        fine |= np.isinf(array)
    if not fine.all():
        place = tuple(np.argwhere(~fine)[0].tolist())
        expected = "a number" if infinite else "a finite number"
        if np.isfinite(array[place]):
            expected = f"a number below {LARGEST:g}"
        raise InputError(f"{name}{list(place) if place else ''} is {array[place]}; expected {expected}.")
    return array


def number(name: str, value: Any, *, low: float = -np.inf, high: float = np.inf, infinite: bool = False) -> float:
    array = numbers(name, value, infinite=infinite)
    if array.size != 1:
        raise InputError(f"{name} must be one number, not an array of shape {array.shape}.")
    result = float(array.item())
    if not low <= result <= high:
        expected = f"at least {low:g}" if high == np.inf else f"between {low:g} and {high:g}"
        raise InputError(f"{name} is {result:g}; expected {expected}.")
    return result


def whole_number(name: str, value: Any, *, low: int, high: float = np.inf) -> int:
    result = number(name, value, low=low, high=high)
    if not result.is_integer():
        raise InputError(f"{name} is {result:g}; expected a whole number.")
    return int(result)


def vector(name: str, value: Any, size: int | None = None, per: str = "", *, infinite: bool = False) -> Array:
    """A row, a column or a single number as a 1-D array. `per` says what each entry stands for."""
    array = numbers(name, value, infinite=infinite)
    if sum(length != 1 for length in array.shape) > 1 and array.size:
        raise InputError(f"{name} has shape {array.shape}; expected a list of numbers.")
    if size is not None and array.size != size:
        raise InputError(f"{name} has {array.size} entries; expected {size}, one for each {per}.")
    return array.reshape(-1)


def broadcast(name: str, value: Any, size: int, per: str, *, infinite: bool = False) -> Array:
    """Like `vector`, but one number stands for all entries."""
    array = numbers(name, value, infinite=infinite)
    return np.full(size, array) if array.ndim == 0 else vector(name, array, size, per, infinite=infinite)


def matrix(name: str, value: Any, rows: int, columns: int, meaning: str) -> Array:
    """A matrix of the given shape; zeros for None. A single row or column may be a flat list."""
    if value is None:
        return np.zeros((rows, columns))
    array = numbers(name, value)
    flat = array.ndim < 2 and 1 in (rows, columns)
    if array.shape != (rows, columns) and not ((flat or array.size == 0) and array.size == rows * columns):
        raise InputError(f"{name} has shape {array.shape}; expected {(rows, columns)}: {meaning}.")
    return array.reshape(rows, columns)


def rows_and_limits(suffix: str, A: Any, b: Any, columns: int, per: str) -> tuple[Array, Array]:
    """The pair A, b or A_eq, b_eq or A_theta, b_theta. An infinite b switches an inequality off."""
    left, right = "A" + suffix, "b" + suffix
    if (A is None) != (b is None):
        given, missing = (left, right) if b is None else (right, left)
        raise InputError(f"{given} was given without {missing}.")
    limits = vector(right, [] if b is None else b, infinite=suffix != "_eq")
    if (limits == -np.inf).any():
        raise InputError(f"{right}[{int(limits.argmin())}] is -inf, which nothing satisfies.")
    meaning = f"a row for each entry of {right} and a column for each {per}"
    return matrix(left, A, len(limits), columns, meaning), limits


def symmetric_matrix(name: str, value: Any, size: int) -> Array:
    Q = matrix(name, value, size, size, "a row and a column for each variable")
    return (Q + Q.T) / 2


def convex_part(name: str, data: Coefficients, reach: Array) -> Array:
    """Q without negative curvature, which must be no more than round-off. The other data tell its units."""
    Q = data.Q if is_convex(data.Q) else convex_but_for_round_off(data, reach)
    if Q is None:
        raise NotConvexError(
            f"{name} is not positive semidefinite, so the problem is not convex: "
            f"its smallest eigenvalue is {np.linalg.eigvalsh(data.Q)[0]:.3g}."
        )
    return Q


def convex_matrix(name: str, value: Any, size: int) -> Array:
    """The same for a matrix by itself."""
    Q = symmetric_matrix(name, value, size)
    return convex_part(name, Coefficients(Q, np.zeros((size, 1)), Q[:0], np.zeros((0, 1)), 0), np.ones(1))


def interval(name: str, value: Any, *, positive: bool = False) -> tuple[float, float]:
    """A range (low, high); a single number pins it."""
    low, high = broadcast(name, value, 2, "end of the range", infinite=True).tolist()
    if positive and low <= 0:
        raise InputError(f"{name} must stay above 0, but its range starts at {low:g}.")
    if low > high or low == np.inf or high == -np.inf:
        raise InputError(f"The range of {name} is empty: it runs from {low:g} to {high:g}.")
    return low, high


def numbered(symbol: str, count: int) -> tuple[str, ...]:
    """Default names.

    >>> numbered("x", 2), numbered("θ", 1)
    (('x₁', 'x₂'), ('θ',))
    """
    return (symbol,) if count == 1 else tuple(symbol + str(i + 1).translate(_SUBSCRIPTS) for i in range(count))


def names(name: str, value: Any, default: tuple[str, ...]) -> tuple[str, ...]:
    if value is None:
        return default
    given = tuple(map(str, value)) if isinstance(value, Iterable) and not isinstance(value, str) else (str(value),)
    if len(given) != len(default):
        raise InputError(f"{name} has {len(given)} entries; expected {len(default)}.")
    return given


def point_rows(points: Any, parameter_names: tuple[str, ...]) -> tuple[Array, bool]:
    """Points as an (N, p) array, and whether a single point was given."""
    size = len(parameter_names)
    try:
        array = np.asarray(points, dtype=float)
    except (TypeError, ValueError):
        raise InputError("points must hold numbers, in rows of equal length.") from None
    if array.ndim < 2 and array.size == size:
        return array.reshape(1, size), True
    if array.ndim == 1 and (size == 1 or array.size == 0):
        return array.reshape(-1, size), False
    if array.ndim != 2 or array.shape[1] != size:
        raise InputError(
            f"points has shape {array.shape}; expected ({size},) or (N, {size}), "
            f"with a column for each of {', '.join(parameter_names)}."
        )
    return array, False
