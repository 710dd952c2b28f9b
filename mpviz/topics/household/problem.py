"""A home with solar panels and a lossless battery, on a price that rises with the power drawn (Wei et al., eqs. 20–29).

In each period the price is its base price plus k/2 times the grid power. Grid power may be negative, which is
export at the same price. The variables are the grid powers in kW, and the cost is in cents.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mpviz.errors import InputError
from mpviz.geometry.arrays import Array, Mask
from mpviz.model import inputs
from mpviz.model.problem import MAX_VARIABLES
from mpviz.topics.scaled.problem import ScaledProblem


def peak_mask(clock_hours: ArrayLike, start: float, end: float) -> Mask:
    """Which periods begin in [start, end) on the clock. The window may run past midnight.

    >>> peak_mask([0, 6, 12, 18], 18, 6).tolist()
    [True, False, False, True]
    """
    start, end = (inputs.number("peak hour", hour, low=0, high=24) for hour in (start, end))
    hours = np.round(np.asarray(clock_hours, dtype=float), 9) % 24
    return (hours >= start) & (hours < end) if start <= end else (hours >= start) | (hours < end)


def clock(hour: float) -> str:
    """A time of day, or of a later day.

    >>> clock(9.5), clock(24), clock(25)
    ('09:30', '24:00', '01:00 on day 2')
    """
    minutes = round(hour * 60)
    day = max(0, (minutes - 1) // 1440)
    minutes -= 1440 * day
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f" on day {day + 1}" if day else "")


class Household(ScaledProblem):
    """The cheapest day of a home with a battery, for every point (k, peak price).

    It is a `ScaledProblem` whose variables are the grid powers of the T periods in kW, and whose cost is in cents. A
    period's price is its base price plus k/2 times the grid power. A negative power is export at the same price.

    Parameters
    ----------
    load : array_like, shape (T,)
        The mean power used in each period, in kW.
    solar : float or array_like, shape (T,)
        The mean solar power, in kW.
    peak : array_like of bool, shape (T,)
        Marks the periods at the peak price.
    step_hours : float, default 1
        The length of a period, in hours.
    capacity : float, default 30
        The battery's capacity, in kWh.
    power : float, default 5
        The most that it charges or discharges, in kW. It may be infinite.
    floor : float, default 0.2
        The least charge, as a share of the capacity.
    start : float, optional
        The charge at the start, as a share of the capacity. By default the floor.
    valley_price : float, default 5
        The base price outside the peak, in cent/kWh.
    k : float or (float, float), default (0.1, 4)
        The range of k, above 0, in cent/kWh per kW. One number pins it.
    peak_price : float or (float, float), default (8, 12)
        The range of the base price in the peak, in cent/kWh. One number pins it.
    clock_hours : array_like, shape (T,), optional
        The hour at which each period begins, for names. By default they follow each other from 0.

    Raises
    ------
    InputError
        If lengths differ, a number is out of its range, or there are more than 2,000 periods.

    Examples
    --------
    >>> import mpviz
    >>> home = mpviz.Household(load=[1, 3], solar=0, peak=[False, True])
    >>> mpviz.solve(home).x([2, 9]).round(6).tolist()
    [3.0, 1.0]
    """

    load: Array
    solar: Array
    peak: Mask
    step_hours: float
    capacity: float
    power: float
    floor: float
    start: float | None
    valley_price: float
    k: tuple[float, float]
    peak_price: tuple[float, float]
    clock_hours: Array
    initial_charge: float

    def __init__(
        self,
        load: ArrayLike,
        solar: ArrayLike,
        peak: ArrayLike,
        step_hours: float = 1,
        capacity: float = 30,
        power: float = 5,
        floor: float = 0.2,
        start: float | None = None,
        valley_price: float = 5,
        k: ArrayLike = (0.1, 4),
        peak_price: ArrayLike = (8, 12),
        clock_hours: ArrayLike | None = None,
    ) -> None:
        load = inputs.vector("load", load)
        count, per = len(load), "period of load"
        if not 1 <= count <= MAX_VARIABLES:
            raise InputError(f"load has {count} periods; expected 1 to {MAX_VARIABLES}.")
        marks = inputs.vector("peak", peak, count, per)
        if not np.isin(marks, (0, 1)).all():
            raise InputError("peak must hold True or False for each period.")
        step = inputs.number("step_hours", step_hours)
        if step <= 0:
            raise InputError(f"step_hours is {step:g}; expected a length above 0.")
        floor = inputs.number("floor", floor, low=0, high=1)
        hours = np.arange(count) * step if clock_hours is None else clock_hours
        self._set(
            load=load,
            solar=inputs.broadcast("solar", solar, count, per),
            peak=marks == 1,
            step_hours=step,
            capacity=inputs.number("capacity", capacity, low=0),
            power=inputs.number("power", power, low=0, infinite=True),
            floor=floor,
            start=None if start is None else inputs.number("start", start, low=floor, high=1),
            valley_price=inputs.number("valley_price", valley_price),
            k=inputs.interval("k", k, positive=True),
            peak_price=inputs.interval("peak_price", peak_price),
            clock_hours=inputs.vector("clock_hours", hours, count, per),
        )
        self._set(initial_charge=self.capacity * (floor if self.start is None else self.start))
        self._state_problem()

    def _state_problem(self) -> None:
        """Eq. 29."""
        step, demand = self.step_hours, self.load - self.solar
        each, so_far = np.eye(len(demand)), step * np.tri(len(demand))
        unaided = self.initial_charge - so_far @ demand
        begins = [clock(hour) for hour in self.clock_hours]
        ends = [clock(hour + step) for hour in self.clock_hours]
        super().__init__(
            Q=step * each,
            c=step * self.valley_price * ~self.peak,
            C=step * self.peak[:, None],
            A=np.vstack([each, -each, so_far, -so_far]),
            b=np.concatenate(
                [
                    self.power + demand,
                    self.power - demand,
                    self.capacity - unaided,
                    unaided - self.floor * self.capacity,
                ]
            ),
            sigma=self.k,
            theta_min=[self.peak_price[0]],
            theta_max=[self.peak_price[1]],
            variable_names=[f"grid {time}" for time in begins],
            parameter_names=["k", "peak price"],
            parameter_units=["cent/kWh per kW", "cent/kWh"],
            cost_unit="cent",
            constraint_names=[f"charging at full power from {time}" for time in begins]
            + [f"discharging at full power from {time}" for time in begins]
            + [f"battery full at {time}" for time in ends]
            + [f"battery at its floor at {time}" for time in ends],
        )

    def battery_power(self, grid: Array) -> Array:
        """The battery's power for a schedule of grid powers (Wei et al., eq. 26).

        Parameters
        ----------
        grid : ndarray, shape (T,) or (N, T)
            Grid powers in kW, such as the solution's `x`.

        Returns
        -------
        ndarray, shape (T,) or (N, T)
            In kW, positive while charging.

        Examples
        --------
        >>> import mpviz
        >>> home = mpviz.Household(load=[1, 3], solar=0, peak=[False, True])
        >>> home.battery_power(mpviz.solve(home).x([2, 9])).round(6).tolist()
        [2.0, -2.0]
        """
        return grid + self.solar - self.load

    def charge(self, grid: Array) -> Array:
        """The stored energy for a schedule of grid powers (Wei et al., eq. 27).

        Parameters
        ----------
        grid : ndarray, shape (T,)
            Grid powers in kW, such as the solution's `x` at one point.

        Returns
        -------
        ndarray, shape (T + 1,)
            In kWh, at the start of the day and at the end of each period.

        Examples
        --------
        >>> import mpviz
        >>> home = mpviz.Household(load=[1, 3], solar=0, peak=[False, True])
        >>> home.charge(mpviz.solve(home).x([2, 9])).round(6).tolist()
        [6.0, 8.0, 6.0]
        """
        return self.initial_charge + np.append(0, np.cumsum(self.battery_power(grid))) * self.step_hours

    def cost_without_battery(self, points: ArrayLike) -> Any:
        """The cost of the day if the grid meets all of the load less the solar power.

        Parameters
        ----------
        points : array_like, shape (2,) or (N, 2)
            One (k, peak price), or N of them.

        Returns
        -------
        float or ndarray, shape (N,)
            In cents.

        Examples
        --------
        >>> import mpviz
        >>> home = mpviz.Household(load=[1, 3], solar=0, peak=[False, True])
        >>> float(home.cost_without_battery([2, 9])), round(mpviz.solve(home).value([2, 9]), 6)
        (42.0, 34.0)
        """
        return self.cost(self.load - self.solar, np.asarray(points, dtype=float))
