"""Recognises the days of 23 and 25 hours, on which clocks go forward or back.

`clock` is the start of each reading's period, and `lag` the minutes from there to its time stamp. The first
stamp on the new clock falls in the hour that the change begins.
"""

import datetime as dt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mpviz.files.tables.timestamps import MINUTES_PER_DAY

_SUNDAY = 6
_MONTHS = (3, 4, 9, 10, 11)
_LATEST_START = 3 * 60


class ClockChange(NamedTuple):
    at: int  # Minutes that have passed since midnight.
    shift: int  # Minutes that the clock gains.
    later: NDArray[np.bool_]  # The readings that were stamped by the new clock.


def may_change_clocks(ordinal: int) -> bool:
    """Nearly every country that changes its clocks does so on a Sunday in spring and in autumn."""
    date = dt.date.fromordinal(ordinal)
    return date.weekday() == _SUNDAY and date.month in _MONTHS


def change_from_offsets(clock: NDArray[np.int64], offsets: NDArray[np.int64], lag: int) -> ClockChange | None:
    before = offsets[np.argmin(clock - offsets)]
    later = offsets != before
    if not later.any():
        return None
    shift = int(offsets[later][0] - before)
    return ClockChange(_full_hour(clock[later].min() + lag - shift), shift, later)


def change_from_clock(clock: NDArray[np.int64], step: int, lag: int) -> ClockChange | None:
    """Take exactly one skipped or repeated hour of the night for a clock change."""
    times, first_rows, counts = np.unique(clock, return_index=True, return_counts=True)
    repeated = times[counts > 1]
    if _is_night_hour(repeated, step):
        later = clock > repeated[-1]
        later[np.setdiff1d(np.arange(len(clock)), first_rows)] = True
        return ClockChange(_full_hour(repeated[0] + lag) + 60, -60, later)
    absent = np.setdiff1d(np.arange(0, MINUTES_PER_DAY, step), times)
    skipped = absent[absent < _LATEST_START + 2 * 60]
    if _is_night_hour(skipped, step) and skipped[0] + lag > 0:
        return ClockChange(_full_hour(skipped[0] + lag), 60, clock > skipped[0])
    return None


def _is_night_hour(times: NDArray[np.int64], step: int) -> bool:
    return len(times) * step == 60 and np.ptp(times) == 60 - step and times[0] <= _LATEST_START


def _full_hour(minutes: int) -> int:
    return int(minutes) // 60 * 60
