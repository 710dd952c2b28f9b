"""A home's meter file, and any one of its days as load and solar power in kW."""

import datetime as dt
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from mpviz.errors import InputError
from mpviz.files.encoding import Source
from mpviz.files.tables.cells import quoted
from mpviz.files.tables.reader import Table, read_table
from mpviz.topics.household.meter.gaps import fill_day
from mpviz.topics.household.meter.headings import (
    KILOWATTS_PER_UNIT,
    UNITS_BY_LOWER_CASE,
    find_load,
    find_solar,
    unit_in,
)
from mpviz.topics.household.meter.time_columns import find_time_columns, read_times
from mpviz.topics.household.meter.timeline import DayGrid, Timeline
from mpviz.topics.household.problem import Household, peak_mask


@dataclass(frozen=True, eq=False)
class MeterDay:
    r"""One day of T periods without gaps, from `Meter.day`.

    Attributes
    ----------
    load, solar : ndarray, shape (T,)
        The mean power in each period, in kW.
    step_hours : float
        The length of a period, in hours.
    clock_hours : ndarray, shape (T,)
        The hour at which each period starts. An hour repeats or is skipped as clocks do.
    notes : tuple of str
        What was mended or assumed on the way.

    Examples
    --------
    >>> import mpviz
    >>> day = mpviz.read_meter(b"Time,Load (kW)\n00:00,1\n12:00,3\n").day()
    >>> day.load.tolist(), day.solar.tolist(), day.clock_hours.tolist()
    ([1.0, 3.0], [0.0, 0.0], [0.0, 12.0])
    """

    load: NDArray[np.float64]
    solar: NDArray[np.float64]
    step_hours: float
    clock_hours: NDArray[np.float64]  # When each period starts. An hour repeats or is skipped as clocks do.
    notes: tuple[str, ...]

    def household(self, peak_hours: tuple[float, float] = (10, 21), **constants: Any) -> Household:
        r"""The home battery problem for this day.

        Parameters
        ----------
        peak_hours : (float, float), default (10, 21)
            A period has the peak price if it begins at or after the first hour and before the second. The window may
            run past midnight.
        **constants
            Further arguments of `Household`, such as `capacity` in kWh.

        Returns
        -------
        Household
            With this day's load, solar power and periods.

        Examples
        --------
        >>> import mpviz
        >>> home = mpviz.read_meter(b"Time,Load (kW)\n00:00,1\n12:00,3\n").day().household(capacity=13.5)
        >>> home.peak.tolist(), home.capacity
        ([False, True], 13.5)
        """
        return Household(
            load=self.load,
            solar=self.solar,
            peak=peak_mask(self.clock_hours, *peak_hours),
            step_hours=self.step_hours,
            clock_hours=self.clock_hours,
            **constants,
        )


class Meter:
    r"""The readings of a meter file, from `read_meter`.

    Attributes
    ----------
    days : tuple of datetime.date
        The days that have readings. It is empty if the file has no dates.
    columns : tuple of str
        The headings of the columns of readings.
    load_column, solar_column : str or None
        The ones that were recognised as load and as solar power.
    step_hours : float
        The length of a period, in hours.

    Examples
    --------
    >>> import mpviz
    >>> meter = mpviz.read_meter(b"Time,Usage,PV\n2024-01-31 00:00,1,0\n2024-01-31 12:00,3,2\n")
    >>> meter.days, meter.load_column, meter.solar_column, meter.step_hours
    ((datetime.date(2024, 1, 31),), 'Usage', 'PV', 12.0)
    """

    def __init__(self, table: Table, timeline: Timeline, columns: tuple[str, ...]) -> None:
        self._table, self._timeline = table, timeline
        self.columns = columns
        self.days: tuple[dt.date, ...] = timeline.days
        self.step_hours: float = timeline.step / 60
        self.load_column = find_load(columns)
        self.solar_column = find_solar(columns)

    def __repr__(self) -> str:
        return f"Meter({len(self.days) or 1} × 24 h, step_hours={self.step_hours:g}, columns={self.columns})"

    def unit_of(self, column: str) -> str | None:
        """The unit that the column's heading names, if it names one."""
        return unit_in(self._table.column(column).name)

    def day(
        self,
        date: dt.date | str | None = None,
        *,
        load: str | None = None,
        solar: str | Literal[False] | None = None,
        unit: str | None = None,
    ) -> MeterDay:
        r"""One day's power. Gaps of up to 2 hours, and 6 hours in all, are interpolated.

        Parameters
        ----------
        date : datetime.date or str, optional
            One of `days`, or text such as "2024-01-31". It is needed if the file has several days.
        load : str, optional
            The column of the load. By default the recognised one.
        solar : str or False, optional
            The column of the solar power, or False for none. By default the recognised one, if any.
        unit : {"kW", "kWh", "W", "Wh", "MW", "MWh"}, optional
            For the columns whose heading names no unit. It is needed unless readings are hourly, which are taken as kW.

        Returns
        -------
        MeterDay
            Load and solar power in kW, with `notes` on what was mended or assumed.

        Raises
        ------
        InputError
            If the date, a column or a unit is unknown, a reading is wrong, or the day has longer gaps.

        Examples
        --------
        >>> import mpviz
        >>> meter = mpviz.read_meter(b"Time,Usage,PV\n2024-01-31 00:00,6,0\n2024-01-31 12:00,24,12\n")
        >>> day = meter.day("2024-01-31", unit="kWh")
        >>> day.load.tolist(), day.solar.tolist()
        ([0.5, 2.0], [0.0, 1.0])
        """
        if unit is not None and str(unit).lower() not in UNITS_BY_LOWER_CASE:
            raise InputError(f"unit must be one of {', '.join(KILOWATTS_PER_UNIT)}, not {unit!r}.")
        if unit is not None:
            unit = UNITS_BY_LOWER_CASE[unit.lower()]
        grid = self._timeline.grid(self._choose_date(date))
        notes = [*self._table.notes, *self._timeline.notes, *grid.notes]

        if load is None and self.load_column is None and len(self.columns) == 1 and not self.solar_column:
            load = self.columns[0]
            notes.append(f"The only column of readings, {quoted(load)}, is taken as the load.")
        load_power, load_notes = self._power("load", load or self.load_column, unit, grid)
        solar_column = self.solar_column if solar is None else solar
        if solar_column:
            solar_power, solar_notes = self._power("solar", solar_column, unit, grid)
        else:
            solar_power = np.zeros_like(load_power)
            solar_notes = ["No solar column was recognised, so solar power is 0."] if solar is None else []
        notes += load_notes + solar_notes
        return MeterDay(load_power, solar_power, self.step_hours, grid.clock / 60, tuple(dict.fromkeys(notes)))

    def _choose_date(self, date: dt.date | str | None) -> dt.date | None:
        if date is None and len(self.days) <= 1:
            return self.days[0] if self.days else None
        if not self.days:
            raise InputError("The file holds one day without a date. Leave date out.")
        choice = f"The file has {len(self.days)} days, from {self.days[0]} to {self.days[-1]}."
        if date is None:
            raise InputError(f"{choice} Set date to one of them.")
        try:
            chosen = dt.datetime.fromisoformat(str(date)).date()
        except ValueError:
            raise InputError(f"date must be a date or text like {self.days[0]}, not {date!r}.") from None
        if chosen not in self.days:
            raise InputError(f"There are no readings for the date {chosen}. {choice}")
        return chosen

    def _power(
        self, role: str, name: str | None, unit: str | None, grid: DayGrid
    ) -> tuple[NDArray[np.float64], list[str]]:
        choice = f"Set {role} to one of {', '.join(map(quoted, self.columns))}."
        if name is None:
            raise InputError(f"No single column was recognised as the {role}. {choice}")
        if str(name).strip().casefold() not in map(str.casefold, self.columns):
            raise InputError(f"The file has no column of readings named {quoted(str(name))}. {choice}")
        column, values = self._table.column(name), self._table.numbers(name)
        unit = self.unit_of(name) or unit or ("kW" if self.step_hours == 1 else None)
        if unit is None:
            raise InputError(
                f"Column {quoted(column.name)} does not say whether it is power or energy, which differ with "
                f'steps of {grid.step} minutes. Set unit to "kW", "kWh", "W" or "Wh".'
            )
        series, notes = fill_day(column, values, grid)
        readings = values[np.isfinite(values)]
        if readings.max() <= 0 and readings.min() < 0:
            series = np.abs(series)
            notes.append(f"Column {quoted(column.name)} is never positive, so its sign was turned.")
        if readings[0] != readings[-1] and readings.min() > 0 and _is_monotonic(readings):
            notes.append(
                f"Column {quoted(column.name)} looks like a running total, but each value is read as one "
                "period's own. If it is a total, give the differences instead."
            )
        return series * KILOWATTS_PER_UNIT[unit] / (self.step_hours if unit.endswith("h") else 1), notes


def read_meter(
    source: Source, *, day_first: bool | None = None, decimal: str | None = None, stamps: str = "start"
) -> Meter:
    r"""Read a home's meter file: a CSV or .xlsx table with one row for each period.

    Parameters
    ----------
    source : str, path-like or bytes
        The path of the file, or its content as bytes.
    day_first : bool, optional
        Whether 01/02/2024 is in February. It is needed only where the file does not settle that.
    decimal : {".", ","}, optional
        The decimal mark. It is needed only where a table does not settle what 1.234 means.
    stamps : {"start", "end"}, default "start"
        Which end of its period a time stamp marks, where the file does not show it.

    Returns
    -------
    Meter
        Its method `day` gives one day's load and solar power.

    Raises
    ------
    InputError
        If the file cannot be read, is ambiguous or too large, or lacks times or readings.

    Examples
    --------
    >>> import mpviz
    >>> meter = mpviz.read_meter(b"Time;Usage (kWh)\n00:00;3,0\n12:00;1,5\n")
    >>> meter.day().load.tolist()
    [0.25, 0.125]
    """
    if stamps not in ("start", "end"):
        raise InputError(f'stamps must be "start" or "end", not {stamps!r}.')
    if day_first not in (None, True, False):
        raise InputError(f"day_first must be True, False or None, not {day_first!r}.")
    table = read_table(source, decimal=decimal)
    time_columns = find_time_columns(table)
    time_names = {column.name for column in time_columns}
    columns = tuple(name for name in table.numeric_names if name not in time_names)
    if not columns:
        raise InputError(
            f"None of the columns {', '.join(map(quoted, table.names))} holds readings. "
            "Expected plain numbers, with their unit in the heading."
        )
    timeline = Timeline(read_times(table, time_columns, day_first), table.lines, stamps)
    return Meter(table, timeline, columns)


def _is_monotonic(values: NDArray[np.float64]) -> bool:
    return bool((values[1:] >= values[:-1]).all() or (values[1:] <= values[:-1]).all())
