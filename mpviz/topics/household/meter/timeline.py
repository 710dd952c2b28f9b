"""Lays the rows of a meter file out on the even periods of each day."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mpviz.errors import InputError
from mpviz.files.tables.timestamps import MINUTES_PER_DAY
from mpviz.geometry.arrays import first_true
from mpviz.topics.household.meter.clock_changes import (
    ClockChange,
    change_from_clock,
    change_from_offsets,
    may_change_clocks,
)
from mpviz.topics.household.meter.time_columns import Times


@dataclass(frozen=True)
class DayGrid:
    clock: NDArray[np.int64]  # The wall clock at the start of each period, in minutes.
    step: int
    rows: NDArray[np.int64]  # The table's rows for this day,
    periods: NDArray[np.int64]  # and the period of each.
    notes: tuple[str, ...]


class Timeline:
    """When each row's period starts. Times are whole minutes on the wall clock."""

    def __init__(self, times: Times, lines: tuple[int, ...], stamps: str) -> None:
        self._lines, self._offsets, self.notes = lines, times.offsets, times.notes
        self._dated = times.dates is not None
        moments = times.minutes + (0 if times.dates is None else times.dates * MINUTES_PER_DAY)
        # The order of the rows tells the two passes of a repeated hour apart.
        direction = -1 if np.sign(np.diff(moments)).sum() < 0 else 1
        self._rows = np.arange(len(moments))[::direction]
        moments = moments[::direction]
        self.step = _find_step(moments)
        moments = _advance_closing_midnights(moments, self.step)

        marks = times.marks or ("end" if _ends_periods(moments, times.minutes, self.step) else stamps)
        if marks != stamps and marks == "end":
            self.notes += ("The file's time stamps mark the end of each period.",)
        self._lag = self.step if marks == "end" else 0
        self._ordinals, self._clock = np.divmod(moments - self._lag, MINUTES_PER_DAY)

        # A lone reading at midnight closes the day beside it and makes no day of its own.
        ordinals, counts = np.unique(self._ordinals, return_counts=True)
        self.days = tuple(map(dt.date.fromordinal, ordinals[counts > 1].tolist())) if self._dated else ()
        if self._dated and not self.days:
            raise InputError("No day has more than one reading. Expected one row for each period of a day.")

    def grid(self, date: dt.date | None) -> DayGrid:
        today = self._ordinals == (date.toordinal() if date else 0)
        rows, clock = self._rows[today], self._clock[today]
        phase = _commonest(self._clock % self.step)
        change = self._clock_change(date, rows, clock)
        shift = change.shift if change else 0
        elapsed = np.where(change.later, clock - shift, clock) if change else clock

        periods, remainders = np.divmod(elapsed - phase, self.step)
        starts = np.arange(phase, MINUTES_PER_DAY - shift, self.step)
        if (index := first_true((remainders != 0) | (periods < 0) | (periods >= len(starts)))) is not None:
            raise InputError(
                f"Line {self._lines[rows[index]]}: a period from {clock_text(clock[index])} does not fit the "
                f"file's steps of {self.step} minutes. Correct its time, or remove the row."
            )
        if not change:
            return DayGrid(starts, self.step, rows, periods, ())
        note = (
            f"The clocks go {'forward' if shift > 0 else 'back'} at {clock_text(change.at)}, "
            f"so this day has {24 - shift / 60:g} hours."
        )
        return DayGrid(np.where(starts >= change.at, starts + shift, starts), self.step, rows, periods, (note,))

    def _clock_change(
        self, date: dt.date | None, rows: NDArray[np.int64], clock: NDArray[np.int64]
    ) -> ClockChange | None:
        if date is None:
            return None
        if self._offsets is not None:
            return change_from_offsets(clock, self._offsets[rows], self._lag)
        return change_from_clock(clock, self.step, self._lag) if may_change_clocks(date.toordinal()) else None


def clock_text(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}"


def _commonest(values: ArrayLike) -> int:
    distinct, counts = np.unique(values, return_counts=True)
    return int(distinct[counts.argmax()])


def _find_step(moments: NDArray[np.int64]) -> int:
    step = _commonest(np.diff(np.unique(moments)))
    if step >= MINUTES_PER_DAY or MINUTES_PER_DAY % step:
        raise InputError(
            f"The readings are mostly {step} minutes apart. "
            "Expected a step that divides a day, such as 60, 30 or 15 minutes."
        )
    return step


def _advance_closing_midnights(moments: NDArray[np.int64], step: int) -> NDArray[np.int64]:
    """Read 00:00 as 24:00 where it follows the last period of the same date."""
    wraps = np.diff(moments, prepend=moments[0]) == step - MINUTES_PER_DAY
    closing = wraps & (moments % MINUTES_PER_DAY == 0)
    # Where the same date starts over, its 00:00 opens it again.
    restarts = np.append(np.diff(moments) == step, False)
    return np.where(closing & ~restarts, moments + MINUTES_PER_DAY, moments)


def _ends_periods(moments: NDArray[np.int64], minutes: NDArray[np.int64], step: int) -> bool:
    if minutes.max() == MINUTES_PER_DAY and minutes.min() > 0:
        return True
    return bool(moments.min() % MINUTES_PER_DAY == step and moments.max() % MINUTES_PER_DAY == 0)
