"""One value for each period of a day: repeated rows are merged and short gaps are filled."""

import numpy as np
from numpy.typing import NDArray

from mpviz.errors import InputError
from mpviz.files.tables.cells import Column, quoted
from mpviz.topics.household.meter.timeline import DayGrid, clock_text

MAX_GAP_HOURS = 2
MAX_MISSING_HOURS = 6
_LARGEST_READING = 1e15


def fill_day(column: Column, values: NDArray[np.float64], grid: DayGrid) -> tuple[NDArray[np.float64], list[str]]:
    """The column's value in each period of the grid, and notes on what was mended."""
    series, notes = _place(column, values, grid)
    missing = np.isnan(series)
    if not missing.any():
        return series, notes

    starts, stops = np.flatnonzero(np.diff(missing, prepend=False, append=False)).reshape(-1, 2).T
    spans = ", ".join(
        f"from {clock_text(grid.clock[start])} to {clock_text(grid.clock[stop - 1] + grid.step)}"
        for start, stop in zip(starts, stops, strict=True)
    )
    finding = f"Column {quoted(column.name)} has no readings {spans}"
    if (stops - starts).max() * grid.step > 60 * MAX_GAP_HOURS or (missing.sum() * grid.step > 60 * MAX_MISSING_HOURS):
        raise InputError(
            f"{finding}. Only gaps of up to {MAX_GAP_HOURS} hours, and {MAX_MISSING_HOURS} hours in all, "
            "are interpolated. Choose another day, or fill in the readings."
        )
    series[missing] = np.interp(np.flatnonzero(missing), np.flatnonzero(~missing), series[~missing])
    return series, [*notes, f"{finding}; they were interpolated."]


def _place(column: Column, values: NDArray[np.float64], grid: DayGrid) -> tuple[NDArray[np.float64], list[str]]:
    series = np.full(len(grid.clock), np.nan)
    first_rows: dict[int, int] = {}
    notes = []
    for row, period in zip(grid.rows.tolist(), grid.periods.tolist(), strict=True):
        if abs(values[row]) > _LARGEST_READING:
            raise column.error(column.cells[row], "is not a possible reading. Correct it, or leave it blank.")
        if np.isnan(values[row]):
            continue
        first = first_rows.setdefault(period, row)
        if values[first] != values[row]:
            raise InputError(
                f"Lines {column.lines[first]} and {column.lines[row]}, column {quoted(column.name)}: "
                f"{quoted(column.cells[first])} and {quoted(column.cells[row])} are both for the period from "
                f"{clock_text(grid.clock[period])}. Keep one row for each date and time."
            )
        if first != row:
            notes = ["Rows that repeat a time and its reading were counted once."]
        series[period] = values[row]
    return series, notes
