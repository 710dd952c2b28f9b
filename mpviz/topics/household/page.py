"""Wei et al.'s home battery study, on the calibrated day or on a visitor's meter file."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from mpviz.dashboard.form import ControlError, Form
from mpviz.dashboard.given import Given, page_for
from mpviz.dashboard.page import Changes, Page, Task
from mpviz.dashboard.solving import example_task
from mpviz.drawing.colours import Colours
from mpviz.engine.solve import run
from mpviz.errors import InputError, ReadingOptionError
from mpviz.files.export.python_source import example_source
from mpviz.model.problem import ParametricProblem
from mpviz.model.search import Search
from mpviz.model.solution import Solution
from mpviz.topics.household import examples
from mpviz.topics.household.meter.reader import Meter, read_meter
from mpviz.topics.household.problem import Household, peak_mask
from mpviz.topics.household.view import HouseholdView
from mpviz.topics.scaled import page as two_spaces
from mpviz.topics.scaled.view import ScaledView

CALIBRATED = "Calibrated day"
NO_SOLAR, CHOOSE = "(none)", "(choose)"
DATE_ORDERS = {"as the file shows": None, "day first": True, "month first": False}
DECIMALS = {"as the file shows": None, "point": ".", "comma": ","}
OPTIONS = "How to read the file"

Day = Callable[[], tuple[Household, tuple[str, ...]]]
"""Makes the household before the page's controls are applied, with notes on its data."""


class HomeStorage(Page):
    key = "home-storage"
    title = "Home storage"
    question = (
        "How should a home use its battery when the price rises by k/2 for each kW it draws? "
        "<b>Drag the black point</b> to change k and the peak price."
    )
    theory = """
    <p>In each period the home pays its base price plus k/2 times its grid power, so the day's cost is quadratic,
    with k in the place of σ. The battery is lossless and starts at its floor, 20 % of its capacity unless stated.</p>
    <p>With a small k it pays to fill the battery in the valley and empty it in the peak. As k grows, an even grid
    power matters more than the price gap, the battery is no longer filled, and its constraints let go one by one.
    Each set of active constraints is a region, and on each the cost is <span class=mp-math><i>a</i> + <i>bk</i> −
    <i>c</i>/<i>k</i></span>. Past the last border the active set never changes again.</p>
    <p>After Wei, Wu, Wang, Shafie-khah and Catalão, “A class of multi-parametric quadratic program with an
    uncertain objective function”. They show their profile only as a figure; the calibrated day was fitted to give
    their cost function (eq. 30), and is not measured.</p>"""

    def __init__(self, given: Household | None = None) -> None:
        super().__init__()
        self.given, self.file_name = given, ""
        self.read_file: Callable[..., Meter] | None = None

    def upload(self, name: str, data: bytes) -> Changes:
        reader = lru_cache(maxsize=1)(partial(read_meter, data))
        with suppress(ReadingOptionError):  # the page then asks for that option
            reader(day_first=None, decimal=None, stamps="start")
        self.read_file, self.file_name = reader, f"File: {name}"
        self.revision += 1
        return {"data": self.file_name, "day": None, "load": None, "solar": None, "unit": None}

    def setup(self, form: Form) -> Task:
        own = "Your household" if self.given else CALIBRATED
        from_file = form.choice("data", "Load and solar", [own, *filter(None, [self.file_name])]) != own
        form.upload("meter", "Upload a meter file…")
        base = self.given or examples.home_storage()
        day = self._metered_day(form) if from_file else lambda: (base, ())
        most = max(60, 2 * base.capacity)
        constants: dict[str, Any] = {
            "capacity": form.slider("capacity", "Capacity", (0, most), base.capacity, "kWh", step=0.5),
            "power": form.slider("power", "Power", _around(base.power, 0, 10), min(base.power, 1e4), "kW", step=0.1),
        }
        solar_size = form.slider("solar_size", "Solar size", (0, 4), 1, "×", step=0.05)
        hours = None
        if from_file or not self.given:
            hours = form.range("peak_hours", "Peak hours", (0, 24), (10, 21) if from_file else (9, 21), step=0.25)
        valley, k, prices = base.valley_price, np.minimum(base.k, 1e4), np.clip(base.peak_price, -1e4, 1e4)
        constants |= {
            "valley_price": form.slider("valley", "Valley price", _around(valley, 0, 20), valley, "cent", step=0.1),
            "k": form.range("k", "Range of k", _around(k, 0.05, 8), k.tolist(), step=0.05),
            "peak_price": form.range("prices", "Peak prices", _around(prices, 0, 40), prices.tolist(), step=0.5),
        }
        for key, name in (("k", "k"), ("prices", "peak_price")):
            if constants[name][0] >= constants[name][1]:
                raise ControlError(key, "The range is empty: its first number must be below its second.")
        source = ""
        if not from_file and not self.given:
            source = example_source(examples.home_storage, {"solar_size": solar_size, "peak_hours": hours} | constants)

        def task(search: Search) -> HouseholdView:
            home, notes = day()
            peak = home.peak if hours is None else peak_mask(home.clock_hours, *hours)
            home = home.replace(solar=solar_size * home.solar, peak=peak, **constants)
            solution = run(home, "auto", search)
            endless = run(home.replace(k=(home.k[0], np.inf)), "auto", replace(search, regions=[]))
            view = HouseholdView(solution, self.colours, source, endless)  # type: ignore[arg-type]
            view.notes = (*notes, "Negative grid power is export, paid at the same price.")
            return view

        return task

    def _metered_day(self, form: Form) -> Day:
        assert self.read_file
        day_first = DATE_ORDERS[form.choice("dates", "Dates", list(DATE_ORDERS), group=OPTIONS)]
        decimal = DECIMALS[form.choice("decimal", "Decimal mark", list(DECIMALS), group=OPTIONS)]
        stamps = form.choice("stamps", "A time marks its period's", ["start", "end"], group=OPTIONS)
        try:
            meter = self.read_file(day_first=day_first, decimal=decimal, stamps=stamps)
        except InputError as error:
            is_about_dates = isinstance(error, ReadingOptionError) and error.option == "day_first"
            return partial(_refuse, "dates" if is_about_dates else "decimal", str(error))
        date = form.choice("day", "Day", [str(day) for day in meter.days]) if meter.days else None
        group = OPTIONS if meter.load_column else ""
        load = form.choice("load", "Load column", meter.columns, meter.load_column, group=group)
        solar = form.choice("solar", "Solar column", [NO_SOLAR, *meter.columns], meter.solar_column, group=group)
        unit = None
        if meter.step_hours != 1 and not all(meter.unit_of(name) for name in (load, solar) if name != NO_SOLAR):
            unit = form.choice("unit", "The readings are in", [CHOOSE, "kW", "kWh", "W", "Wh"])
            if unit == CHOOSE:
                return partial(_refuse, "unit", "The file does not say whether it holds power (kW) or energy (kWh).")

        def day() -> tuple[Household, tuple[str, ...]]:
            readings = meter.day(date, load=load, solar=False if solar == NO_SOLAR else solar, unit=unit)
            return readings.household(), readings.notes

        return day


@page_for.register
def _page(home: Household, given: ParametricProblem | Solution) -> Page:
    return HomeStorage(home) if np.all(home.point_max > home.point_min) else Given(given)


def _in_two_spaces(form: Form, colours: Colours) -> Task:
    return example_task(
        ScaledView,
        colours,
        examples.home_storage,
        start=(1.4, 10),
        capacity=form.slider("capacity", "Capacity", (0, 60), 30, "kWh", step=0.5),
        power=form.slider("power", "Power", (0, 10), 5, "kW", step=0.1),
        k=form.range("k", "Range of k", (0.05, 8), (0.1, 4), step=0.05),
    )


two_spaces.EXAMPLES["Home battery"] = _in_two_spaces


def _refuse(key: str, message: str) -> Any:
    raise ControlError(key, message)


def _around(values: Any, low: float, high: float) -> tuple[float, float]:
    """A slider's usual span, widened to hold a user's own values."""
    return min(low, float(np.min(values))), max(high, min(1e4, float(np.max(values))))


PAGE = HomeStorage
