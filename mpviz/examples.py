"""Problems named for what they show."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mpviz.model import inputs
from mpviz.model.problem import Problem
from mpviz.topics.control.plants import Plant, buck_converter
from mpviz.topics.control.problem import MAX_HORIZON, Controller
from mpviz.topics.dispatch.problem import MAX_UNITS, Fleet
from mpviz.topics.household.problem import Household, peak_mask
from mpviz.topics.invariancy.problem import BiParametricProblem
from mpviz.topics.scaled.problem import ScaledProblem

# Wei et al. show their profile only as a figure. This one is calibrated to give their eq. 30; it is not measured.
_LOAD = [1.9, 1.6, 1.5, 1.5, 1.6, 2, 2.9, 3.3, 2.9, 2.4, 2.7, 3.2]
_LOAD += [3, 2.7, 2.5, 2.6, 3.2, 4.5, 8.578, 4.6, 4.319, 3.414, 2.98, 3.033]
_SOLAR = [0] * 5 + [0.1, 0.45, 1, 1.608, 2.2, 2.7, 3, 3.1, 2.9, 2.4, 1.7, 0.9, 0.3] + [0] * 6


def home_storage(solar_size: float = 1.0, peak_hours: tuple[float, float] = (9, 21), **constants: Any) -> Household:
    """Wei et al.'s household, on a calibrated day. `constants` are further arguments of `Household`."""
    return Household(_LOAD, solar_size * np.array(_SOLAR), peak_mask(np.arange(24), *peak_hours), **constants)


def pull_into_a_corner(
    pull: float = 1.5, coupling: float = 0.3, cut: float = 1.5, sigma: tuple[float, float] = (0.4, 3.0)
) -> ScaledProblem:
    """A spring of stiffness σ against a force (θ, pull), in a square with one corner cut off."""
    return ScaledProblem(
        Q=[[1, coupling], [coupling, 1]],
        c=[0, -pull],
        C=[[-1], [0]],
        A=[[1, 0], [-1, 0], [0, 1], [0, -1], [1, 1]],
        b=[1, 1, 1, 1, cut],
        sigma=sigma,
        theta_min=[-3],
        theta_max=[4],
        constraint_names=["right wall", "left wall", "ceiling", "floor", "cut corner"],
    )


def risk_and_return(correlation: float = 0.2, cap: float = 0.7, bond_return: float = 3.0) -> ScaledProblem:
    """Split savings between shares, bonds and cash, for every risk aversion σ and return θ on shares."""
    shares, bonds = 2.0, 1.2
    return ScaledProblem(
        Q=[[shares**2, correlation * shares * bonds], [correlation * shares * bonds, bonds**2]],
        c=[0, -bond_return],
        C=[[-1], [0]],
        A=[[-1, 0], [0, -1], [1, 0], [0, 1], [1, 1]],
        b=[0, 0, cap, cap, 1],
        sigma=(0.5, 5),
        theta_min=[-1],
        theta_max=[10],
        variable_names=["shares", "bonds"],
        parameter_units=["risk aversion", "% return on shares"],
        constraint_names=[
            "no shares",
            "no bonds",
            "shares at their cap",
            "bonds at their cap",
            "no cash left",
        ],
    )


def five_plants() -> Fleet:
    """Table I of Bayón et al. The price jumps twice."""
    return Fleet(
        alpha=[841.75, 115.67, 116.58, 423.02, 300],
        beta=[50.431, 31.265, 66.915, 25.014, 1.55],
        gamma=[0.1987, 0.0166, 0.1429, 0.0248, 0.0111],
        p_min=[50, 60, 50, 34, 30],
        p_max=[360, 543, 253, 350, 250],
        names=[f"plant {number}" for number in range(1, 6)],
        demand=800,
        cost_unit="€/h",
    )


def linear_costs_and_ties() -> Fleet:
    """Invented units with level prices: two that tie, one that is fixed, and one whose cost has steps."""
    return Fleet(
        beta=[0, 10, 30, 30, 24, 0],
        gamma=[0, 0, 0, 0, 0.06, 0],
        p_min=[0, 200, 0, 0, 20, 0],
        p_max=[150, 200, 120, 120, 220, 150],
        pieces={5: [(0, 0), (80, 3600), (150, 8150)]},
        names=["wind", "nuclear", "coal A", "coal B", "gas", "oil"],
        demand=560,
        cost_unit="€/h",
    )


def large_fleet(units: int = 1000) -> Fleet:
    """Section 5.2 of Bayón et al., where the demand is 50."""
    number = np.arange(1.0, inputs.whole_number("units", units, low=1, high=MAX_UNITS) + 1)
    return Fleet(0, number, 1 / (2 * number), 1 / number, 1 / number + 1, demand=50)


def licq_fails() -> Problem:
    """Example 21 of Gupta et al. Rows 1 and 5 are parallel, and both active only on a border."""
    return Problem(
        Q=np.eye(3),
        c=np.zeros(3),
        A=[[1, 2, 3], [-3, 2, 1], [-2, 4, 4], [4, 0, 0], [2, 4, 6]],
        b=[0.2, 1, 0.2, 0.5, 0.1],
        F=[[0.2, 0.5], [0.4, 0.8], [0.5, 0.5], [0.2, 0.3], [0.7, 0.5]],
        theta_min=[-1, -1],
        theta_max=[1, 1],
    )


def weakly_active_constraint() -> Problem:
    """The point nearest θ with x₁ ≤ 0, x₂ ≤ 0 and x₁ + x₂ ≤ 0. Three bases share the quadrant θ ≥ 0."""
    A = [[1, 0], [0, 1], [1, 1]]
    return Problem(Q=np.eye(2), c=[0, 0], C=-np.eye(2), A=A, b=[0, 0, 0], theta_min=[-1, -1], theta_max=[1, 1])


def facets_do_not_match() -> Problem:
    """Three rows meet where θ₂ = 0. One region lies above that line, and two along it below."""
    return Problem(
        Q=np.eye(2),
        c=[-1, -1],
        C=[[-1, 0], [1, 0]],
        A=[[1, 0], [0, 1], [1, 1]],
        b=[0, 0, 0],
        F=[[0, 0], [0, 0], [0, 1]],
        theta_min=[-0.9, -0.8],
        theta_max=[0.6, 2],
    )


def lp_with_ties() -> Problem:
    """An LP whose cost is parallel to its first row, so a whole edge is optimal."""
    return Problem(
        c=[-1, -1],
        A=[[1, 1], [1, 0], [0, 1], [-1, 0], [0, -1]],
        b=[1, 1, 1, 0, 0],
        F=[[1, 0], [0, 1], [0, 0], [0, 0], [0, 0]],
        theta_min=[-1.4, -1.4],
        theta_max=[2, 1.5],
    )


def four_state_controller(horizon: int = 2) -> Controller:
    """Two masses joined by a spring, each with a force. The plant is ours: Gupta et al. do not give that of Fig. 4."""
    step = 0.5
    A = np.eye(4) + step * np.array([[0, 1, 0, 0], [-1, -0.4, 1, 0], [0, 0, 0, 1], [1, 0, -1, -0.4]])
    B = step * np.array([[step / 2, 0], [1, 0], [0, step / 2], [0, 1]])
    limits = np.full((inputs.whole_number("horizon", horizon, low=1, high=MAX_HORIZON), 4), np.inf)
    limits[0, 1] = 0.1  # on the first mass's speed after one step
    start = np.array([0.2, 0.2, 0.2, 2])
    return Controller(Plant(A, B), horizon, 1, 0.1, None, (-limits, limits), (-1, 1), (-start, start))


def double_integrator(
    horizon: int = 4,
    position_weight: float = 1.0,
    speed_weight: float = 1.0,
    input_weight: float = 1.0,
    input_limit: float = 1.0,
    speed_limit: float = 3.0,
) -> Controller:
    """A cart that a limited force must bring to rest at 0, between walls at ±10."""
    limits = np.array([10, speed_limit])
    return Controller(
        Plant([[1, 1], [0, 1]], [0.5, 1]),
        horizon,
        [position_weight, speed_weight],
        input_weight,
        state_limits=(-limits, limits),
        input_limits=(-input_limit, input_limit),
        start_limits=([-10, -5], [10, 5]),
        state_names=["position", "speed"],
        input_names=["force"],
    )


def switching_plant(
    horizon: int = 3, input_weight: float = 1.0, input_limit: float = 1.0, state_limit: float = 10.0
) -> Controller:
    """The 2-D plant of Fuchs et al., section VI-B. It turns by 60°, anticlockwise where x₁ ≥ 0 and else clockwise."""

    def mode(sign: int, name: str) -> Plant:
        cos, sin = 0.5, sign * np.sqrt(0.75)
        return Plant(0.8 * np.array([[cos, -sin], [sin, cos]]), [0, 1], H=[[-sign, 0]], h=[0], name=name)

    states, controls = (-state_limit, state_limit), (-input_limit, input_limit)
    return Controller([mode(1, "right"), mode(-1, "left")], horizon, 1, input_weight, None, states, controls)


def dc_dc_converter(horizon: int = 4, input_weight: float = 0.001, input_limit: float = 1.0) -> Controller:
    """A converter of the shape and with the weights of Fuchs et al., section VI-C. Its model and limits are ours."""
    return Controller(
        buck_converter(),
        horizon,
        [4, 0.1, 0, 0, 0],
        input_weight,
        state_limits=([-1, -2, -1, 0, 0], [1, 2, 2, 1, 3]),
        input_limits=(-input_limit, input_limit),
        start_limits=([-0.06, -0.2, 0, 0.4, 1], [0.06, 0.2, 1, 0.6, 1.2]),
        state_names=["voltage error", "current error", "duty cycle", "reference", "current limit"],
        input_names=["duty change"],
    )


def crossing_parabolas(offset: float = 1.0, reach: float = 2.0) -> Problem:
    """Fuchs et al., section VI-A: the lower of 2θ² on |θ| ≤ 3, and θ² + offset on |θ| ≤ reach, which δ = 1 picks."""
    return Problem(
        Q=np.diag([2, 0]),
        c=[0, offset],
        A=np.array([[1, -4], [-1, -4], [0, 4 - reach], [0, 4 - reach]]),
        b=[0, 0, 4, 4],
        F=[1, -1, 1, -1],
        theta_min=[-3],
        theta_max=[3],
        binary=[1],
        Q_theta=[[2]],
        variable_names=["y", "δ"],
        constraint_names=["y ≤ θ + 4δ", "y ≥ θ − 4δ", "lower end of the reach", "upper end of the reach"],
    )


def invariancy_regions(
    curvature: float = 1.0, db: ArrayLike = (1, 1, 1), dc: ArrayLike = (7, 6)
) -> BiParametricProblem:
    """Problem 8 of Ghaffari-Hadigheh et al. `curvature` multiplies Q, and `dc` holds the first two entries of Δc."""
    return BiParametricProblem(
        Q=curvature * np.pad([[4, 2], [2, 5]], (0, 3)),
        c=[-16, -20, 0, 0, 0],
        dc=np.pad(np.asarray(dc), (0, 3)),
        A=[[2, 2, 1, 0, 0], [2, 1, 0, 1, 0], [2, 5, 0, 0, 1]],
        b=[11, 8, 20],
        db=db,
    )


def budget_and_appetite(
    curvature: float = 1.0, db: ArrayLike = (1, 0), dc: ArrayLike = (-6, -2)
) -> BiParametricProblem:
    """Invest a budget of 4 + ε, with at most 3 in shares, for an appetite λ for return. Cash costs 1 to hold."""
    return BiParametricProblem(
        Q=curvature * np.pad([[4, 0.5], [0.5, 1]], (0, 2)),
        c=[0, 0, 1, 0],
        dc=np.pad(np.asarray(dc), (0, 2)),
        A=[[1, 1, 1, 0], [1, 0, 0, 1]],
        b=[4, 3],
        db=db,
        variable_names=["shares", "bonds", "cash", "room"],
        parameter_units=["extra budget", "appetite for return"],
    )
