"""A home with solar panels and a battery, on a price that rises with the power drawn (Wei et al., eqs. 20–29).

In each period the price is its base price plus k/2 times the grid power. Grid power may be negative, which is
export. The variables are the grid powers in kW, and the cost is in cents. Losses add a variable for each period's
discharge, and a separate export price one for its export.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mpviz.errors import InputError
from mpviz.geometry.arrays import Array, Mask, first_true
from mpviz.geometry.tolerances import AGREEMENT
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

    It is a `ScaledProblem` whose first variables are the grid powers of the T periods in kW, and whose cost is in
    cents. A period's price is its base price plus k/2 times the grid power. A negative power is export. The defaults
    are those of Wei et al.: a lossless battery, and export at the same base price.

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
    efficiency : float, default 1
        The share of what goes in that comes out again. Charging and discharging each keep its square root. `power` is
        measured outside the battery, and `capacity` inside.
    export_price : float or array_like, shape (T,), optional
        The base price of export, in cent/kWh. It may not exceed that of import. k applies to export too.
    ends_as_it_began : bool, default False
        Whether the charge at the end must be that at the start.

    Raises
    ------
    InputError
        If lengths differ, a number is out of its range, or there are more than 2,000 variables. Also for prices at
        which it pays to import and export at once, or to burn energy by charging and discharging at once. With losses
        that is any negative price. `solve` refuses too if a large k makes export that dear.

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
    efficiency: float
    export_price: float | Array | None
    ends_as_it_began: bool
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
        *,
        efficiency: float = 1,
        export_price: ArrayLike | None = None,
        ends_as_it_began: bool = False,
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
            efficiency=inputs.number("efficiency", efficiency, low=0.01, high=1),
            export_price=None if export_price is None else _price("export_price", export_price, count),
            ends_as_it_began=bool(ends_as_it_began),
        )
        self._check_prices()
        self._set(initial_charge=self.capacity * (floor if self.start is None else self.start))
        self._state_problem()

    def _arguments(self) -> dict[str, Any]:
        is_the_papers = {
            "efficiency": self.efficiency == 1,
            "export_price": self.export_price is None,
            "ends_as_it_began": not self.ends_as_it_began,
        }
        return {name: value for name, value in super()._arguments().items() if not is_the_papers.get(name)}

    def _check_prices(self) -> None:
        lowest = np.where(self.peak, self.peak_price[0], self.valley_price)
        export = lowest if self.export_price is None else np.broadcast_to(self.export_price, len(lowest))
        if (period := first_true(export > lowest)) is not None:
            raise InputError(
                f"From {clock(self.clock_hours[period])} export pays {export[period]:g} and import can cost "
                f"{lowest[period]:g}, so the model would do both at once. No other price may be below that of export."
            )
        if self.efficiency < 1 and (period := first_true(export < 0)) is not None:
            raise InputError(
                f"From {clock(self.clock_hours[period])} a price can be {export[period]:g}. At a negative price a "
                "battery with losses would charge and discharge at once, to burn energy."
            )

    @property
    def helper_kinds(self) -> tuple[str, ...]:
        """Each has a variable and two rows for each period, after those of eq. 29."""
        wanted = {"discharge": self.efficiency < 1, "export": self.export_price is not None}
        return tuple(kind for kind, is_wanted in wanted.items() if is_wanted)

    def limits_for(self, capacity: float) -> Array:
        """The right sides of the inequalities, for a battery of any size."""
        demand, initial = self.load - self.solar, capacity * (self.floor if self.start is None else self.start)
        unaided = initial - np.sqrt(self.efficiency) * self.step_hours * np.tri(len(demand)) @ demand
        full, floor = capacity - unaided, unaided - self.floor * capacity
        if self.ends_as_it_began:  # the equality takes their place
            full[-1] = floor[-1] = np.inf
        helpers = {"discharge": [0 * demand, -demand], "export": [0 * demand, 0 * demand]}
        more = (limits for kind in self.helper_kinds for limits in helpers[kind])
        return np.concatenate([self.power + demand, self.power - demand, full, floor, *more])

    def _state_problem(self) -> None:
        """Eq. 29, and what a real battery adds."""
        step, count, kinds = self.step_hours, len(self.load), self.helper_kinds
        if count * (1 + len(kinds)) > MAX_VARIABLES:
            raise InputError(f"With losses or an export price, {count} periods need over {MAX_VARIABLES} variables.")
        grid, *blocks = np.split(np.eye(count * (1 + len(kinds))), 1 + len(kinds))
        helpers, one_way = dict(zip(kinds, blocks, strict=True)), np.sqrt(self.efficiency)
        stored = step * np.tri(count) @ (one_way * grid - (1 / one_way - one_way) * helpers.get("discharge", 0))
        # Import is the grid power plus the export.
        bought, sold = grid + helpers.get("export", 0), helpers.get("export", 0 * grid)
        earned = np.broadcast_to(0 if self.export_price is None else self.export_price, count) @ sold
        begins = [clock(hour) for hour in self.clock_hours]
        ends = [clock(hour + step) for hour in self.clock_hours]
        families = [f"{verb} at full power from" for verb in ("charging", "discharging")]
        opposites = {"discharge": "charge", "export": "import"}
        last = slice(count - self.ends_as_it_began, count)
        super().__init__(
            Q=step * grid.T @ grid,
            c=step * self.valley_price * ~self.peak @ bought - step * earned,
            C=(step * self.peak @ bought)[:, None],
            A=np.vstack([grid, -grid, stored, -stored, *(rows for own in blocks for rows in (-own, -own - grid))]),
            b=self.limits_for(self.capacity),
            A_eq=stored[last],
            b_eq=one_way * step * np.cumsum(self.load - self.solar)[last],
            sigma=self.k,
            theta_min=[self.peak_price[0]],
            theta_max=[self.peak_price[1]],
            variable_names=[f"{kind} {time}" for kind in ("grid", *kinds) for time in begins],
            variable_shapes={"grid": (count,)} if kinds else None,
            parameter_names=["k", "peak price"],
            parameter_units=["cent/kWh per kW", "cent/kWh"],
            cost_unit="cent",
            constraint_names=[f"{family} {time}" for family in families for time in begins]
            + [f"battery {level} at {time}" for level in ("full", "at its floor") for time in ends]
            + [f"no {word} from {time}" for kind in kinds for word in (kind, opposites[kind]) for time in begins],
        )

    def _gained(self, grid: Array) -> Array:
        """The energy stored by the end of each period, less that at the start."""
        power, one_way = self.battery_power(grid), np.sqrt(self.efficiency)
        return np.cumsum(np.where(power > 0, power * one_way, power / one_way), axis=-1) * self.step_hours

    def burns_energy(self, grid: Array, capacity: float | Array) -> Mask:
        """For rows of schedules: whether a battery that never charges and discharges at once would overflow."""
        gained, room = self._gained(grid), capacity * (1 - (self.floor if self.start is None else self.start))
        excess = np.maximum(gained.max(axis=-1) - room, gained[..., -1] if self.ends_as_it_began else 0)
        return excess > AGREEMENT * (capacity + self.step_hours * np.abs(self.load - self.solar).sum())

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
        return np.asarray(grid)[..., : len(self.load)] + self.solar - self.load

    def charge(self, grid: Array) -> Array:
        """The stored energy for a schedule of grid powers (Wei et al., eq. 27), after any losses.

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
        return self.initial_charge + np.append(0, self._gained(grid))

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
        grid = self.load - self.solar
        helpers = {"discharge": 0 * grid, "export": np.maximum(-grid, 0)}
        x = np.concatenate([grid, *(helpers[kind] for kind in self.helper_kinds)])
        return self.cost(x, np.asarray(points, dtype=float))


def _price(name: str, value: Any, periods: int) -> float | Array:
    """One number stays one, so that the periods can be replaced."""
    prices = inputs.numbers(name, value)
    return float(prices) if prices.ndim == 0 else inputs.vector(name, prices, periods, "period of load")
