"""A DC optimal power flow as a parametric problem in the units' outputs. The flows are formulas in those."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from mpviz.errors import InputError
from mpviz.geometry.arrays import Array, Indices, Mask, first_true
from mpviz.model import inputs
from mpviz.model.display import first_few, plural
from mpviz.model.problem import MAX_CONSTRAINTS, MAX_VARIABLES, Problem
from mpviz.topics.dispatch.problem import Fleet
from mpviz.topics.network.grid import PowerFlow
from mpviz.topics.network.program import Limit, program

MAX_BUSES = 20_000
MAX_LOADS = 20


class Network(Problem):
    """The cheapest outputs of a fleet that meet the loads of a grid within its lines' limits, by MATPOWER's DC model.

    It is a `Problem` whose first variables are the outputs of the n units, in MW. A point is the total demand, or the
    loads that `loads` names. There are B buses and L lines, with no losses. `read_network` makes one from a case.

    Parameters
    ----------
    fleet : Fleet
        The units, with linear, quadratic or piecewise-linear costs.
    unit_buses : array_like of int, shape (n,)
        The number of each unit's bus.
    buses : array_like of int, shape (B,)
        The buses' numbers, in any order.
    bus_loads : array_like, shape (B,)
        The usual load at each bus, in MW.
    lines : array_like of int, shape (L, 2)
        The numbers of each line's two buses. A flow from the first to the second is positive.
    reactance : float or array_like, shape (L,), default 0.1
        In per unit. For a transformer it is multiplied by the tap ratio.
    rating : float or array_like, shape (L,), default 0
        The greatest flow in either direction, in MW. 0 or inf is no limit.
    demand : (low, high), optional
        The range of the total load in MW, which is shared as `bus_loads` is. By default all that the fleet can meet.
    loads : dict of int to (low, high), optional
        Instead of `demand`: the loads at these buses are the parameters, in this order. The others stay as they are.
    in_service : bool or array_like of bool, shape (L,), default True
        A line that is not in service carries nothing.
    shift : float or array_like, shape (L,), default 0
        The angle of a phase shifter, in degrees.
    angle_limits : (low, high), default (-inf, inf)
        On the first bus's angle less the second's, in degrees. Each end is a number or has the shape (L,).
    shunts : float or array_like, shape (B,), default 0
        What shunts draw, in MW. It is fixed, and no part of the demand.
    base_power : float, default 100
        The MVA of one per unit.
    bus_names : sequence of B str, optional
        By default "bus" and the number.

    Raises
    ------
    InputError
        If shapes do not fit, a bus is unknown, a line has no reactance, a cost is cubic, or an island has load but no
        unit.

    Examples
    --------
    >>> import mpviz
    >>> fleet = mpviz.Fleet(beta=[10, 30], p_max=200)
    >>> pair = mpviz.Network(fleet, unit_buses=[1, 2], buses=[1, 2], bus_loads=[0, 80], lines=[(1, 2)], rating=100)
    >>> pair
    <Network: 2 buses, 1 line, 2 units, parameters (demand)>
    >>> mpviz.solve(pair).prices([80, 150]).round(6).tolist()
    [[10.0, 10.0], [10.0, 30.0]]
    """

    fleet: Fleet
    unit_buses: Indices
    buses: Indices
    bus_loads: Array
    lines: Indices
    reactance: Array
    rating: Array
    demand: tuple[float, float] | None
    loads: dict[int, tuple[float, float]] | None
    in_service: Mask
    shift: Array
    angle_limits: Array
    shunts: Array
    base_power: float
    bus_names: tuple[str, ...] | None
    ends: Indices
    """The places of each line's buses."""
    placement: Array
    """A column for each unit, with a 1 at its bus."""
    grid: PowerFlow
    load_formula: Array
    """The load and the shunt of each bus, in (point, 1)."""
    flow_formula: Array
    """Each line's flow, in (outputs, point, 1)."""
    limits: tuple[Limit, ...]
    supplied: Indices
    """The islands that have a unit. Their balances are the first equalities."""
    _blank_by_default = ("shift", "shunts")

    def __init__(
        self,
        fleet: Fleet,
        unit_buses: ArrayLike,
        buses: ArrayLike,
        bus_loads: ArrayLike,
        lines: ArrayLike,
        reactance: ArrayLike = 0.1,
        rating: ArrayLike = 0,
        *,
        demand: Any = None,
        loads: Mapping[int, Any] | None = None,
        in_service: ArrayLike = True,
        shift: ArrayLike = 0,
        angle_limits: Any = (-np.inf, np.inf),
        shunts: ArrayLike = 0,
        base_power: float = 100.0,
        bus_names: Sequence[str] | None = None,
    ) -> None:
        self._set_buses(buses, bus_loads, shunts, bus_names)
        self._set_fleet(fleet, unit_buses)
        self._set_lines(lines, reactance, rating, in_service, shift, angle_limits, base_power)
        parameters = self._set_loads(demand, loads)
        self._set(grid=PowerFlow(len(self.buses), self.ends, self.susceptance, np.radians(self.shift)))
        self._check_size()
        flows = self.grid.flows(np.hstack([self.placement, -self.load_formula]))
        flows[:, -1] += self.grid.loop_flows
        self._set(flow_formula=flows, supplied=np.unique(self.grid.islands[self.placement @ fleet.in_service > 0]))
        arguments, limits = program(fleet, flows, self.flow_limits, self._balances())
        self._set(limits=tuple(limits))
        super().__init__(**arguments, **parameters, constraint_names=list(map(self._name_of, limits)))

    def __repr__(self) -> str:
        buses = f"{len(self.buses)} {'bus' if len(self.buses) == 1 else 'buses'}"
        sizes = f"{buses}, {plural(len(self.lines), 'line')}, {plural(len(self.fleet), 'unit')}"
        return f"<Network: {sizes}, parameters ({', '.join(self.parameter_names)})>"

    def replace(self, **changes: Any) -> Self:
        """A copy with some arguments changed. Giving `demand` drops `loads`, and the reverse.

        Parameters
        ----------
        **changes
            Arguments of the constructor, by name.

        Returns
        -------
        Network
            With the same notes.

        Examples
        --------
        >>> import mpviz
        >>> mpviz.examples.two_towns().replace(demand=(100, 600)).parameter_names
        ('demand',)
        """
        if changes.keys() & {"demand", "loads"}:
            changes = {"demand": None, "loads": None} | changes
        return super().replace(**changes)._with_notes(self.notes)

    def bus_name(self, bus: int) -> str:
        return self.bus_names[bus] if self.bus_names else f"bus {self.buses[bus]}"

    @cached_property
    def line_names(self) -> tuple[str, ...]:
        """Parallel lines are numbered."""
        labels, seen, names = self.bus_names or self.buses.tolist(), Counter[frozenset[int]](), []
        for first, second in self.ends.tolist():
            seen[pair := frozenset((first, second))] += 1
            names.append(f"line {labels[first]}–{labels[second]}" + (f" ({seen[pair]})" if seen[pair] > 1 else ""))
        return tuple(names)

    @property
    def susceptance(self) -> Array:
        """In MW per radian."""
        return np.divide(self.base_power, self.reactance, out=np.zeros(len(self.lines)), where=self.in_service)

    @cached_property
    def flow_limits(self) -> Array:
        """Rows (low, high), by the rating and by the limits on the angle."""
        limits, live = np.full((len(self.lines), 2), [-np.inf, np.inf]), self.in_service
        by_angle = np.sort(np.radians(self.angle_limits - self.shift).T[live] * self.susceptance[live, None])
        limits[live] = np.column_stack(
            [np.maximum(by_angle[:, 0], -self.rating[live]), np.minimum(by_angle[:, 1], self.rating[live])]
        )
        return limits

    @cached_property
    def limited_lines(self) -> frozenset[int]:
        return frozenset(self._line_rows[1].tolist())

    @property
    def usual_point(self) -> Array:
        """That of `bus_loads`, or the nearest in the ranges."""
        return np.clip(self.usual_loads, self.point_min, self.point_max)

    @property
    def usual_loads(self) -> Array:
        """What `bus_loads` has for the parameters."""
        return (
            self.bus_loads[self._places("loads", list(self.loads))] if self.loads else self.bus_loads.sum(keepdims=True)
        )

    def prices_from(self, multipliers: Array) -> Array:
        """A column of prices for each column of multipliers, by what one more MW does to the right sides."""
        charges = np.zeros((len(self.lines), multipliers.shape[1]))
        rows, lines, signs = self._line_rows
        np.add.at(charges, lines, signs[:, None] * multipliers[rows])
        at_reference = np.full((self.grid.islands.max() + 1, multipliers.shape[1]), np.nan)
        at_reference[self.supplied] = -multipliers[len(self.b) : len(self.b) + len(self.supplied)]
        prices = at_reference[self.grid.islands] - self.grid.tolls(charges)
        return np.where(np.abs(prices) <= 1e-12 * np.abs(multipliers).max(axis=0), 0.0, prices)

    @cached_property
    def _line_rows(self) -> Indices:
        found = [(row, place, sign) for row, (kind, place, sign) in enumerate(self.limits) if kind == "line"]
        return np.array(found, dtype=np.intp).reshape(-1, 3).T

    def _saved_arguments(self, kind: type) -> dict[str, Any]:
        loads = self.loads and list(self.loads.items())  # their order matters, which that of JSON's keys does not
        return super()._saved_arguments(kind) | {"loads": loads}

    @classmethod
    def _from_saved(cls, arguments: dict[str, Any]) -> Self:
        loads = arguments["loads"] and dict(arguments["loads"])
        return super()._from_saved(arguments | {"fleet": Fleet(**arguments["fleet"]), "loads": loads})

    def _set_buses(self, buses: Any, loads: Any, shunts: Any, names: Any) -> None:
        numbers = inputs.vector("buses", buses)
        if not 1 <= len(numbers) <= MAX_BUSES:
            raise InputError(f"There are {len(numbers):,} buses; expected 1 to {MAX_BUSES:,}.")
        if (place := first_true((numbers % 1 != 0) | (np.abs(numbers) > 1e15))) is not None:
            raise InputError(f"buses holds {numbers[place]:g}; expected whole numbers.")
        number, count = Counter(numbers.tolist()).most_common(1)[0]
        if count > 1:
            raise InputError(f"There are {count} buses with the number {number:.0f}.")
        self._set(
            buses=numbers.astype(np.int64),
            bus_loads=inputs.vector("bus_loads", loads, len(numbers), "bus"),
            shunts=inputs.broadcast("shunts", shunts, len(numbers), "bus"),
            bus_names=None if names is None else inputs.names("bus_names", names, ("",) * len(numbers)),
        )

    def _places(self, owner: str, numbers: Any) -> Indices:
        places = {number: place for place, number in enumerate(self.buses.tolist())}
        wanted = inputs.numbers(f"A bus of {owner}", numbers)
        if unknown := [number for number in wanted.ravel().tolist() if number not in places]:
            raise InputError(f"There is no bus {unknown[0]:.15g}, which stands among the {owner}.")
        return np.array([places[number] for number in wanted.ravel().tolist()], dtype=np.intp).reshape(wanted.shape)

    def _set_fleet(self, fleet: Any, unit_buses: Any) -> None:
        if not isinstance(fleet, Fleet):
            raise InputError(f"fleet must be a Fleet, not {type(fleet).__name__}.")
        if len(fleet) + len(fleet.pieces) > MAX_VARIABLES:
            raise InputError(
                f"There are {len(fleet):,} units; the limit for a network is {MAX_VARIABLES:,}, "
                "where one with a piecewise-linear cost counts twice."
            )
        if (unit := first_true(fleet.curved)) is not None or fleet.derivatives:
            raise InputError(
                f"The cost of {fleet.name(next(iter(fleet.derivatives)) if unit is None else unit)} is cubic or a "
                "function. On a network a cost must be linear, quadratic or piecewise linear."
            )
        places = self._places("units", inputs.vector("unit_buses", unit_buses, len(fleet), "unit"))
        placement = (np.arange(len(self.buses))[:, None] == places) * 1.0
        self._set(fleet=fleet, unit_buses=self.buses[places], placement=placement)

    def _set_lines(
        self, lines: Any, reactance: Any, rating: Any, in_service: Any, shift: Any, angles: Any, base_power: Any
    ) -> None:
        count = inputs.numbers("lines", lines).size // 2
        ends = self._places("lines", inputs.matrix("lines", lines, count, 2, "the two buses of each line"))
        try:
            low, high = angles
        except (TypeError, ValueError):
            raise InputError("angle_limits must be a pair (low, high).") from None
        rating = inputs.broadcast("rating", rating, count, "line", infinite=True)
        self._set(
            ends=ends,
            lines=self.buses[ends],
            reactance=inputs.broadcast("reactance", reactance, count, "line"),
            rating=np.where(rating == 0, np.inf, rating),
            in_service=inputs.broadcast("in_service", in_service, count, "line") != 0,
            shift=inputs.broadcast("shift", shift, count, "line"),
            angle_limits=np.array(
                [inputs.broadcast("angle_limits", end, count, "line", infinite=True) for end in (low, high)]
            ),
            base_power=inputs.number("base_power", base_power, low=1e-9),
        )
        low, high = self.angle_limits
        faults = {
            "has a reactance of 0, which the DC model cannot take. Merge its two buses": self.reactance == 0,
            "has a negative rating": self.rating < 0,
            "has limits on its angle that leave no room": (low > high) | (low == np.inf) | (high == -np.inf),
        }
        for fault, is_faulty in faults.items():
            if (line := first_true(is_faulty & self.in_service)) is not None:
                raise InputError(f"Line {line + 1} ({self.line_names[line].removeprefix('line ')}) {fault}.")

    def _set_loads(self, demand: Any, loads: Any) -> dict[str, Any]:
        """Gives the arguments of `Problem` that describe the parameters."""
        fixed = self.bus_loads.copy()
        if loads is None:
            if fixed.sum() <= 0:
                raise InputError(
                    f"The loads add up to {fixed.sum():g} MW, so there is no demand to share. "
                    "Give buses a load, or in Python name some in `loads`."
                )
            demand = None if demand is None else inputs.interval("demand", demand)
            possible = np.append(self.fleet.point_min, self.fleet.point_max) - self.shunts.sum()
            ranges, names = [demand or tuple(possible.clip(0))], ["demand"]
            shares, fixed = fixed[:, None] / fixed.sum(), 0 * fixed
        elif demand is not None:
            raise InputError("Give demand or loads, not both.")
        elif not isinstance(loads, Mapping) or not 1 <= len(loads) <= MAX_LOADS:
            raise InputError(f"loads must be a dict from a bus's number to (low, high), for 1 to {MAX_LOADS} buses.")
        else:
            places = self._places("loads", [inputs.number("A key of loads", bus) for bus in loads])
            if len(set(places.tolist())) < len(places):
                raise InputError("loads names a bus twice.")
            names = [f"load at {self.bus_name(bus)}" for bus in places]
            ranges = [inputs.interval(f"the {name}", span) for name, span in zip(names, loads.values(), strict=True)]
            loads = dict(zip(self.buses[places].tolist(), ranges, strict=True))
            shares, fixed[places] = np.arange(len(fixed))[:, None] == places, 0
        self._set(demand=demand, loads=loads, load_formula=np.column_stack([shares, fixed + self.shunts]))
        low, high = np.transpose(ranges)
        return {"theta_min": low, "theta_max": high, "parameter_names": names, "parameter_units": ["MW"] * len(names)}

    def _check_size(self) -> None:
        rows = np.isfinite(self.flow_limits).sum() + 2 * len(self.fleet) + sum(map(len, self.fleet.pieces.values()))
        if rows > MAX_CONSTRAINTS:
            raise InputError(f"The lines and units have {rows:,} limits in all; the most is {MAX_CONSTRAINTS:,}.")

    def _balances(self) -> Array:
        """Each island's output less its load, in (outputs, point, 1)."""
        stranded = self.load_formula.any(axis=1) & ~np.isin(self.grid.islands, self.supplied)
        if stranded.any():
            names = first_few([self.bus_name(bus) for bus in np.flatnonzero(stranded).tolist()], 4)
            raise InputError(f"No unit in service is connected to the load at {names}.")
        balances = (self.supplied[:, None] == self.grid.islands) @ np.hstack([self.placement, -self.load_formula])
        balances[:, :-1] = balances[:, :-1].round(14)  # so that the shares add up to exactly 1
        return balances

    def _name_of(self, limit: Limit) -> str:
        kind, place, sign = limit
        if kind == "line":
            is_rating = sign * self.flow_limits[place, int(sign > 0)] == self.rating[place]
            towards = self.bus_name(self.ends[place, int(sign > 0)])
            return f"{self.line_names[place]} {'full' if is_rating else 'at its angle limit'}, towards {towards}"
        if kind == "unit":
            return f"{self.fleet.name(place)} at its {'maximum' if sign > 0 else 'minimum'}"
        return f"{self.fleet.name(place)} on {kind} of its cost"
