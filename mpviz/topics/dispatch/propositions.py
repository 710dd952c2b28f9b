"""Bayón et al.'s Propositions 4 and 5 as printed: closed sums over the sets Ω, Θ and Ξ of each state.

They take O(N²) time and subtract large terms, which is why the default method keeps running sums instead.
"""

from dataclasses import dataclass

import numpy as np

from mpviz.errors import InputError
from mpviz.geometry.arrays import Array, Indices, first_true, with_one
from mpviz.model.search import Search
from mpviz.topics.dispatch.merit_order import MeritOrder
from mpviz.topics.dispatch.problem import Fleet
from mpviz.topics.dispatch.solution import DispatchRegion, DispatchSolution

State = tuple[Indices, Indices, Indices]
MAX_UNITS = 10_000
"""As many as the paper's largest fleet has."""
MOST_CANCELLATION = 1e9
"""β/γ over the fleet's size, which is all that is left when such terms cancel."""


def require_the_papers_costs(fleet: Fleet) -> None:
    if len(fleet) > MAX_UNITS:
        raise InputError(f'Method "propositions" takes up to {MAX_UNITS:,} units, not {len(fleet):,}. Use "auto".')
    is_other = (fleet.gamma <= 0) | (fleet.cubic != 0) | np.isinf(fleet.p_max)
    is_other[[*fleet.pieces, *fleet.derivatives]] = True
    if (unit := first_true(is_other & fleet.in_service)) is not None:
        raise InputError(
            f'Method "propositions" needs quadratic costs with γ > 0 and finite limits, unlike {fleet.name(unit)}. '
            'Use "auto".'
        )
    running = fleet.in_service
    size = np.abs([fleet.p_min[running], fleet.p_max[running]]).sum()
    is_nearly_linear = np.abs(fleet.beta) > MOST_CANCELLATION * size * fleet.gamma
    if size and (unit := first_true(is_nearly_linear & running)) is not None:
        raise InputError(
            f'Method "propositions" divides by γ, and that of {fleet.name(unit)} is so small that the sums would lose '
            'their digits. Use "auto".'
        )


def breakpoint_of(fleet: Fleet, state: State, price: float) -> float:
    """φₙ of Proposition 4. `price` is the marginal cost of the unit g₁(n) at the limit g₂(n)."""
    (Ω, Θ, Ξ), β, γ, m, M = state, fleet.beta, fleet.gamma, fleet.p_min, fleet.p_max
    return float(np.sum((price - β[Θ]) / γ[Θ]) / 2 + m[Ω].sum() + M[Ξ].sum())


def distribution_functions(fleet: Fleet, state: State) -> Array:
    """Ψₖ of Proposition 4, as rows (slope in ξ, constant). The print has the cases Ω and Θ swapped."""
    (Ω, Θ, Ξ), β, γ, m, M = state, fleet.beta, fleet.gamma, fleet.p_min, fleet.p_max
    Ψ = np.zeros((len(fleet), 2))
    share = 1 / (γ[Θ] * np.sum(1 / γ[Θ]))
    Ψ[Θ, 0] = share
    Ψ[Θ, 1] = share * (-m[Ω].sum() - M[Ξ].sum() + np.sum(β[Θ] / (2 * γ[Θ]))) - β[Θ] / (2 * γ[Θ])
    Ψ[Ω, 1] = m[Ω]
    Ψ[Ξ, 1] = M[Ξ]
    return Ψ


def equivalent_plant(fleet: Fleet, state: State) -> tuple[float, float, float]:
    """Ψ = α̂ + β̂(ξ − μ) + γ̂(ξ − μ)² of Proposition 5, multiplied out to (α, β, γ)."""
    (Ω, Θ, Ξ), α, β, γ, m, M = state, fleet.alpha, fleet.beta, fleet.gamma, fleet.p_min, fleet.p_max
    x = m.copy()
    x[Ξ] = M[Ξ]
    μ, at_limits = m[Ω].sum() + M[Ξ].sum(), fleet.costs(x)[np.append(Ω, Ξ)].sum()
    if not len(Θ):  # no unit can move
        return float(at_limits), 0.0, 0.0
    γ_hat = 1 / np.sum(1 / γ[Θ])
    β_hat = γ_hat * np.sum(β[Θ] / γ[Θ])
    α_hat = α[Θ].sum() + β_hat**2 / (4 * γ_hat) - np.sum(β[Θ] ** 2 / (4 * γ[Θ])) + at_limits
    return float(α_hat - β_hat * μ + γ_hat * μ**2), float(β_hat - 2 * γ_hat * μ), float(γ_hat)


def breakpoints_and_costs(order: MeritOrder, search: Search) -> tuple[Array, Array]:
    """Each φₙ and Ψ(φₙ), as far as the search gets. It is not stopped before its first region.

    Round-off must not part two φ that are equal, as where Θ is empty or two prices tie.
    """
    found: list[tuple[float, float]] = []
    φ, regions = -np.inf, -1
    with search.keeping_what_is_found():
        for n, price in enumerate(order.prices.tolist(), 1):
            is_repeated = n > 1 and (price == order.prices[n - 2] or not len(order.state(n - 1)[1]))
            if not is_repeated and (further := breakpoint_of(order.fleet, order.state(n), price)) > φ:
                if regions > 0:
                    search.announce(regions, len(order.prices) - n + 1)
                φ, regions = further, regions + 1
            found.append((φ, float(np.polyval(equivalent_plant(order.fleet, order.state(n))[::-1], φ))))
    breakpoints, costs = np.array(found).T
    return breakpoints, costs


@dataclass(frozen=True, eq=False)
class _Region(DispatchRegion):
    @property
    def coefficients(self) -> tuple[float, float, float]:
        return equivalent_plant(self.solution.problem, self.solution.states[self.state])

    @property
    def x_formula(self) -> Array:
        return distribution_functions(self.solution.problem, self.solution.states[self.state])


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class PropositionsSolution(DispatchSolution):
    """Its outputs, costs and prices come from the two propositions."""

    def _region(self, index: int) -> DispatchRegion:
        return _Region(**vars(super()._region(index)))

    def _x(self, found: Indices, points: Array) -> Array:
        rows = [self.regions[index].x_formula @ z for index, z in zip(found.tolist(), with_one(points), strict=True)]
        return np.reshape(rows, (len(found), len(self.problem)))

    def _coefficients(self, found: Indices) -> Array:
        return np.reshape([self.regions[index].coefficients for index in found.tolist()], (-1, 3)).T

    def _value(self, found: Indices, points: Array) -> Array:
        (α, β, γ), ξ = self._coefficients(found), points[:, 0]
        return α + β * ξ + γ * ξ**2

    def _rise(self, found: Indices, points: Array) -> Array:
        return 2 * self._coefficients(found)[2] * self._past(found, points)
