"""Problems named for what they show."""

from typing import Any

import numpy as np

from mpviz.cases.household import Household, peak_mask
from mpviz.model.scaled import ScaledProblem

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
