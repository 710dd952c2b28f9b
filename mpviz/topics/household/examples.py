"""The household of Wei et al."""

from typing import Any

import numpy as np

from mpviz.topics.household.problem import Household, peak_mask

# Wei et al. show their profile only as a figure. This one is calibrated to give their eq. 30; it is not measured.
_LOAD = [1.9, 1.6, 1.5, 1.5, 1.6, 2, 2.9, 3.3, 2.9, 2.4, 2.7, 3.2]
_LOAD += [3, 2.7, 2.5, 2.6, 3.2, 4.5, 8.578, 4.6, 4.319, 3.414, 2.98, 3.033]
_SOLAR = [0] * 5 + [0.1, 0.45, 1, 1.608, 2.2, 2.7, 3, 3.1, 2.9, 2.4, 1.7, 0.9, 0.3] + [0] * 6


def home_storage(solar_size: float = 1.0, peak_hours: tuple[float, float] = (9, 21), **constants: Any) -> Household:
    """Wei et al.'s household, on a day that is calibrated to their result and not measured.

    Parameters
    ----------
    solar_size : float, default 1
        Multiplies the solar power, whose peak is 3.1 kW.
    peak_hours : (float, float), default (9, 21)
        The hours at which the peak price begins and ends.
    **constants
        Further arguments of `Household`, such as `capacity` in kWh.

    Returns
    -------
    Household
        With 24 periods of an hour.

    Examples
    --------
    >>> import mpviz
    >>> round(mpviz.solve(mpviz.examples.home_storage()).value([2, 10]), 2)
    456.13
    """
    return Household(_LOAD, solar_size * np.array(_SOLAR), peak_mask(np.arange(24), *peak_hours), **constants)
