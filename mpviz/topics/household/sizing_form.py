"""The controls and the panel for the saving against the battery's size, over the days of a meter file."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np

from mpviz.dashboard.form import ControlError, Form
from mpviz.errors import InputError, SolverError
from mpviz.geometry.arrays import Array
from mpviz.model.display import plural
from mpviz.model.search import Search
from mpviz.notation.formulas import number
from mpviz.topics.household.problem import Household
from mpviz.topics.household.sizing import STAGE, day_savings
from mpviz.topics.household.solver import WasteError

GO_ON = "go_on"
STEPS = 120


@dataclass
class Sizing:
    """A sum that is kept, so that it goes on where a stop or the time limit left it. `key` says what it is of."""

    key: Hashable
    tariff: tuple[float, float]
    capacities: Array
    count: int
    done: dict[int, Array | None] = field(default_factory=dict)
    """Each day's savings, or None for a day that cannot be read."""

    def go_on(self, day: Callable[[int], Household], search: Search) -> None:
        """In an order that soon covers all seasons."""
        waiting = [int(place) for place in np.random.default_rng(0).permutation(self.count) if place not in self.done]
        with search.keeping_what_is_found():
            for place in waiting:
                search.announce(len(self.done), self.count - len(self.done), STAGE)
                try:
                    self.done[place] = day_savings(day(place), self.capacities, np.array(self.tariff))
                except WasteError as error:
                    raise ControlError("sizing_k", str(error)) from None
                except (InputError, SolverError):
                    self.done[place] = None


@dataclass(frozen=True)
class Savings:
    """What a sizing had found at one moment."""

    tariff: tuple[float, float]
    capacities: Array
    cents: Array
    days: int
    waiting: int
    notes: Sequence[str]

    @classmethod
    def of(cls, sizing: Sizing) -> "Savings":
        found = [savings for savings in list(sizing.done.values()) if savings is not None]
        notes = ["For the saving, each day is planned by itself, with the battery's power as it is."]
        if waiting := sizing.count - len(sizing.done):
            notes.append(f"The sum was stopped with {plural(waiting, 'day')} to go. Press “Go on” for them.")
        if unread := len(sizing.done) - len(found):
            notes.append(f"{plural(unread, 'day')} of the file could not be read or solved, and so saved nothing here.")
        cents = sum(found, np.zeros(len(sizing.capacities)))
        return cls(sizing.tariff, sizing.capacities, cents, len(found), waiting, notes)

    @property
    def tariff_words(self) -> str:
        return f"at k = {number(self.tariff[0])} and a peak price of {number(self.tariff[1])}"


def read_tariff(form: Form, peak_prices: Sequence[float]) -> tuple[float, float] | None:
    """None while the saving is not asked for. The price starts in the middle of the range."""
    if not form.switch("sizing", "Saving against size, over all days"):
        return None
    low, high = peak_prices
    return (
        form.slider("sizing_k", "For k", (0.001, 4), 0.1, step=0.001),
        form.slider("sizing_price", "and peak price", (min(0, low), max(60, high)), (low + high) / 2, "cent", step=0.5),
    )
