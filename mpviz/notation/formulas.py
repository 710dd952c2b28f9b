"""Formulas in the parameters, rounded sensibly and written as plain text, HTML or LaTeX."""

import html
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal
from weakref import WeakKeyDictionary

import numpy as np

from mpviz.geometry.arrays import Array
from mpviz.model.problem import ParametricProblem
from mpviz.model.region import Region
from mpviz.notation.latex_names import latex_number, latex_symbol

Style = Literal["text", "html", "latex"]

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_NEGLIGIBLE, _ROUND_OFF = 1e-9, 1e-13
_KNOWN: WeakKeyDictionary[ParametricProblem, tuple[dict[int, float], list[list[float]]]] = WeakKeyDictionary()


def number(value: float, digits: int = 5) -> str:
    """A number with a true minus sign and no trailing zeros.

    >>> number(-0.5), number(1234567.8), number(2e-7), number(-0.0)
    ('−0.5', '1234568', '2×10⁻⁷', '0')
    """
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞" if value > 0 else "−∞"
    if digits < 12:  # round-off must not decide which way a half goes, or Python and the browser would differ
        value = float(f"{value:.12g}")
    text = f"{value:.0f}" if 10**digits - 1 <= abs(value) < 1e9 else f"{value + 0.0:.{digits}g}"
    mantissa, _, exponent = text.partition("e")
    power = "×10" + str(int(exponent)).translate(_SUPERSCRIPTS) if exponent else ""
    return mantissa.replace("-", "−") + power


def symbol(name: str, style: Style) -> str:
    """A user's name, which stays plain text in every style."""
    if style == "latex":
        return latex_symbol(name)
    return f"<i>{html.escape(name)}</i>" if style == "html" else name


def term_text(coefficient: str, factors: Sequence[str], space: str) -> str:
    """A product, in which a coefficient of 1 goes without saying."""
    return space.join(factors if factors and coefficient == "1" else [coefficient, *factors])


def sum_text(terms: Iterable[tuple[float, str]], minus: str = "−") -> str:
    """A sum of terms, each given as its coefficient and its text without the sign.

    >>> sum_text([(-2, "2x"), (1, "y"), (-3, "3")]), sum_text([])
    ('−2x + y − 3', '0')
    """
    text = ""
    for coefficient, term in terms:
        if text:
            text += f" {minus if coefficient < 0 else '+'} {term}"
        else:
            text = minus + term if coefficient < 0 else term
    return text or "0"


@dataclass(frozen=True)
class Formula:
    """A sum of terms. Each key lists a term's power of every name; one name may have a negative one."""

    terms: dict[tuple[int, ...], float]
    names: Sequence[str]

    @classmethod
    def of(cls, coefficients: Array, names: Sequence[str], *, over: int | None = None) -> "Formula":
        """f·z for a vector, or zᵀFz for a matrix, with z = (names…, 1); divided by the name at `over`.

        >>> str(Formula.of(np.array([3.0, -1.0, 0.5]), ["σ", "θ"], over=0))
        '3 − θ/σ + 0.5/σ'
        """
        terms: dict[tuple[int, ...], float] = defaultdict(float)
        for powers, value in zip(_powers(coefficients.shape, over), coefficients.ravel().tolist(), strict=True):
            if value:
                terms[powers] += value
        return cls(dict(terms), names)

    def __add__(self, other: "Formula") -> "Formula":
        pairs = {key: (self.terms.get(key, 0), other.terms.get(key, 0)) for key in self.terms | other.terms}
        return Formula({key: a + b for key, (a, b) in pairs.items() if abs(a + b) > _NEGLIGIBLE * abs(a)}, self.names)

    @property
    def is_constant(self) -> bool:
        return not any(value and any(powers) for powers, value in self.terms.items())

    def fixing(self, values: dict[int, float]) -> "Formula":
        """The formula with numbers in place of some names."""
        terms: dict[tuple[int, ...], float] = defaultdict(float)
        for powers, coefficient in self.terms.items():
            factor = math.prod(value ** powers[index] for index, value in values.items())
            terms[tuple(0 if index in values else power for index, power in enumerate(powers))] += coefficient * factor
        return Formula(dict(terms), self.names)

    def without_noise(self, *sizes: Sequence[float], share: float = _NEGLIGIBLE) -> "Formula":
        """Drop the terms that are round-off beside the largest, for each given choice of the names' sizes."""
        kept = set()
        for size in sizes:
            weights = {key: abs(value) * math.prod(map(pow, size, key)) for key, value in self.terms.items()}
            floor = share * max(weights.values(), default=0)
            kept |= {key for key, weight in weights.items() if weight > floor}
        return Formula({key: value for key, value in self.terms.items() if key in kept}, self.names)

    def __str__(self) -> str:
        return self.write()

    def write(self, style: Style = "text", digits: int = 5) -> str:
        def order(powers: tuple[int, ...]) -> tuple[object, ...]:
            return (True, -sum(powers)) if min(powers, default=0) < 0 else (False, sum(powers)), [-p for p in powers]

        present = sorted((powers for powers, value in self.terms.items() if value), key=order)
        terms = ((self.terms[powers], self._term(abs(self.terms[powers]), powers, style, digits)) for powers in present)
        return sum_text(terms, "-" if style == "latex" else "−")

    def _term(self, size: float, powers: tuple[int, ...], style: Style, digits: int) -> str:
        squared, space = ("^2", r"\,") if style == "latex" else ("²", "\u202f")
        named = list(zip(self.names, powers, strict=True))
        factors = [symbol(name, style) + (squared if power == 2 else "") for name, power in named if power > 0]
        if style != "latex" and any(len(name) > 2 for name, power in named if power > 0):
            factors = ["·".join(factors)]  # words would run together
        coefficient = latex_number(size, digits) if style == "latex" else number(size, digits)
        top = term_text(coefficient, factors, space)
        if min(powers, default=0) >= 0:
            return top
        bottom = next(symbol(name, style) for name, power in named if power < 0)
        if style == "html":
            return f'<span class="mp-fraction"><span>{top}</span><span hidden>/</span><span>{bottom}</span></span>'
        return rf"\frac{{{top}}}{{{bottom}}}" if style == "latex" else f"{top}/{bottom}"


@cache
def _powers(shape: tuple[int, ...], over: int | None) -> list[tuple[int, ...]]:
    """For each entry of a vector or a matrix of coefficients."""
    return [tuple(place.count(name) - (name == over) for name in range(shape[0] - 1)) for place in np.ndindex(shape)]


def x_formula(region: Region, variable: int) -> Formula:
    return formula_in(region.problem, region.x_formula[variable])


def value_formula(region: Region) -> Formula:
    return formula_in(region.problem, *(region.problem.sign * part for part in region.value_parts))


def formula_in(problem: ParametricProblem, over_sigma: Array, plain: Array | None = None) -> Formula:
    """A formula in a problem's free parameters, without round-off. Its first part is divided by any σ."""
    formula = Formula.of(over_sigma, problem.parameter_names, over=problem.sigma_index)
    pinned, sizes = _pinned_and_sizes(problem)
    if plain is not None:
        # If the two parts cancel, the round-off of each would be all that is left.
        formula = formula.without_noise(*sizes, share=_ROUND_OFF) if sizes else formula
        formula += Formula.of(plain, problem.parameter_names)
    formula = formula.fixing(pinned) if pinned else formula
    return formula.without_noise(*sizes) if sizes else formula


def _pinned_and_sizes(problem: ParametricProblem) -> tuple[dict[int, float], list[list[float]]]:
    """Kept for each problem, since a page writes thousands of its formulas."""
    if problem not in _KNOWN:
        ranges, sizes = np.array([problem.point_min, problem.point_max]), []
        if frame := getattr(problem, "frame", None):
            # A range can be far wider than its natural unit, and a term may matter at either size.
            near, ends = np.abs(frame.origin) + frame.unit, np.abs(ranges).max(axis=0)
            sizes = (
                np.array([near, np.where(np.isfinite(ends), np.maximum(ends, near), near)]).clip(1e-150, 1e150).tolist()
            )
        _KNOWN[problem] = {index: low for index, (low, high) in enumerate(ranges.T.tolist()) if low == high}, sizes
    return _KNOWN[problem]
