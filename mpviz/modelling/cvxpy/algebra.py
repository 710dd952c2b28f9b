"""Arrays of polynomials, held as an array of coefficients for each monomial. What cancels to round-off is zero."""

from collections.abc import Callable, Iterable
from itertools import islice, product
from typing import Any

import numpy as np

from mpviz.errors import InputError
from mpviz.geometry.arrays import Array
from mpviz.model.problem import MAX_VARIABLES
from mpviz.modelling.statement import Monomial, Refusal, cancelled

Expansion = dict[Monomial, Array]
"""A symbol from MAX_VARIABLES on stands for a whole quadratic form."""
_BATCH = 128
"""Products that are formed at once. Most of those of two vectors of variables are zero, and are not kept."""


def is_form(symbol: int) -> bool:
    return symbol >= MAX_VARIABLES


def form_symbol(place: int) -> int:
    """The symbol of the quadratic form that has this place in the list of forms."""
    return MAX_VARIABLES + place


def form_place(symbol: int) -> int:
    return symbol - MAX_VARIABLES


def quoted(thing: Any) -> str:
    text = " ".join(str(thing).split())
    return f"`{text if len(text) <= 200 else text[:200] + '…'}`"


def refusal_of(thing: Any) -> Refusal:
    return lambda fault: InputError(f"mpviz cannot take {quoted(thing)}: {fault}.")


def entry_name(name: str, index: tuple[int, ...]) -> str:
    return f"{name}[{','.join(map(str, index))}]" if index else name


def dense(value: Any) -> Array:
    return np.asarray(value.toarray() if hasattr(value, "toarray") else value)


def symbol_array(symbols: list[int], shape: tuple[int, ...]) -> Expansion:
    """The array whose entries are these symbols, row by row."""
    return {(symbol,): unit.reshape(shape) for symbol, unit in zip(symbols, np.eye(len(symbols)), strict=True)}


def mapped(expansion: Expansion, function: Callable[[Array], Any]) -> Expansion:
    return {monomial: function(values) for monomial, values in expansion.items()}


def minus(expansion: Expansion) -> Expansion:
    return mapped(expansion, np.negative)


def nonzero(expansion: Expansion) -> Expansion:
    return {monomial: values for monomial, values in expansion.items() if np.count_nonzero(values)}


def total(*parts: Expansion) -> Expansion:
    return collected(term for part in parts for term in part.items())


def collected(terms: Iterable[tuple[Monomial, Array]]) -> Expansion:
    """The sum of terms, among which a monomial may recur."""
    sums: Expansion = {}
    sizes: Expansion = {}
    for monomial, values in terms:
        if monomial in sums:
            sizes[monomial] = sizes.get(monomial, np.abs(sums[monomial])) + np.abs(values)
            sums[monomial] = sums[monomial] + values
        else:
            sums[monomial] = values
    return sums | {monomial: cancelled(sums[monomial], size) for monomial, size in sizes.items()}


def applied(atom: Any, argument_lists: list[list[Array]]) -> list[Array]:
    """The values of an atom that is linear in each argument, for each list of arguments."""
    if not argument_lists:
        return []
    # One constant matrix usually meets every variable, so its absolute values are made once.
    distinct = {id(argument): argument for arguments in argument_lists for argument in arguments}
    absolute = {key: np.abs(argument) for key, argument in distinct.items()}
    values = [dense(atom.numeric(arguments)) for arguments in argument_lists]
    sizes = [dense(atom.numeric([absolute[id(argument)] for argument in arguments])) for arguments in argument_lists]
    return list(cancelled(np.array(values), np.abs(np.array(sizes))))


def multiplied(atom: Any, left: Expansion, right: Expansion) -> Expansion:
    """The value of a bilinear atom."""
    pairs, terms = product(left.items(), right.items()), []
    while batch := list(islice(pairs, _BATCH)):
        values = applied(atom, [[u, v] for (_, u), (_, v) in batch])
        monomials = (tuple(sorted(a + b)) for (a, _), (b, _) in batch)
        terms += [(key, value.copy()) for key, value in zip(monomials, values, strict=True) if np.count_nonzero(value)]
    return collected(terms)


def shape_of(expansion: Expansion) -> tuple[int, ...]:
    return np.broadcast_shapes(*{values.shape for values in expansion.values()})


def stacked(expansion: Expansion, shape: tuple[int, ...]) -> Array:
    """The coefficients in one array, with the monomials along its first axis."""
    stack = np.empty((len(expansion), *shape))
    for place, values in enumerate(expansion.values()):
        stack[place] = values
    return stack


def gram(columns: Array, weights: Array | None) -> Array:
    """columns·weights·columnsᵀ, where None stands for the identity."""
    sizes = np.abs(columns)
    if weights is None:
        return cancelled(columns @ columns.T, sizes @ sizes.T)
    matrix = columns @ ((weights + weights.T) / 2) @ columns.T
    result = cancelled(matrix, sizes @ np.abs(weights) @ sizes.T)
    # A zero on the diagonal of a row that is not zero would make a semidefinite matrix indefinite.
    np.fill_diagonal(result, np.where(result.any(axis=1), matrix.diagonal(), 0.0))
    return result
