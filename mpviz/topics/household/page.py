"""Wei et al.'s home battery study, on the calibrated day or on a visitor's meter file."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from mpviz.dashboard.form import ControlError, Form
from mpviz.dashboard.given import Given, page_for
from mpviz.dashboard.page import Changes, Page, Task
from mpviz.dashboard.solving import example_task
from mpviz.drawing.colours import Colours
from mpviz.engine.solve import run
from mpviz.files.export.python_source import example_source
from mpviz.files.tables.cells import MAX_TABLE_BYTES
from mpviz.model.problem import ParametricProblem
from mpviz.model.search import Search
from mpviz.model.solution import Solution, plain_solution
from mpviz.topics.household import examples
from mpviz.topics.household.meter_form import SUMMED_STEP, MeterForm, MeterReading
from mpviz.topics.household.problem import Household, peak_mask
from mpviz.topics.household.sizing_form import GO_ON, STEPS, Savings, Sizing, read_tariff
from mpviz.topics.household.solver import WasteError
from mpviz.topics.household.view import HouseholdView
from mpviz.topics.scaled import page as two_spaces
from mpviz.topics.scaled.view import ScaledView

CALIBRATED = "Calibrated day"
REAL = "A real battery"


class HomeStorage(Page):
    key = "home-storage"
    title = "Home storage"
    pitch = "When to charge a home battery, for every tariff. Bring your own meter file."
    question = (
        "How should a home use its battery when the price rises by k/2 for each kW it draws? "
        "<b>Drag the black point</b>, and watch the day."
    )
    theory = """
    <p>In each period the home pays its base price plus k/2 times its grid power, so the day's cost is quadratic,
    with k in the place of σ. The paper's battery is lossless, and starts at its floor of 20 %. “A real battery” adds
    losses, half on the way in and half on the way out, and a lower price for export.</p>
    <p>With a small k it pays to fill the battery in the valley and empty it in the peak. As k grows, an even grid
    power matters more than the price gap, the battery is no longer filled, and its constraints let go one by one.
    Each set of active constraints is a region, and on each the cost is <span class=mp-math><i>a</i> + <i>bk</i> −
    <i>c</i>/<i>k</i></span>. Past the last border the active set never changes again.</p>
    <p>After Wei, Wu, Wang, Shafie-khah and Catalão, “A class of multi-parametric quadratic program with an
    uncertain objective function”. They show their profile only as a figure; the calibrated day was fitted to give
    their cost function (eq. 30), and is not measured.</p>"""

    def __init__(self, given: Household | None = None, solved: Solution | None = None) -> None:
        super().__init__()
        self.given, self.solved = given, solved
        self.file: MeterForm | None = None
        self._keys: list[str] = []
        self._sizing: Sizing | None = None

    def upload(self, name: str, data: bytes) -> Changes:
        self.file = MeterForm(name, data)
        self.revision += 1
        return MeterForm.forgotten(self._keys) | {"data": self.file.title}

    def setup(self, form: Form) -> Task:
        own, self._keys = "Your household" if self.given else CALIBRATED, list(form.chosen)
        from_file = form.choice("data", "Load and solar", [own, self.file.title] if self.file else [own]) != own
        form.upload("meter", "Upload a meter file…", MAX_TABLE_BYTES)
        base = day = self.given or examples.home_storage()
        reading, refusal = None, None
        if from_file and self.file:
            try:
                reading = self.file.reading(form)
                day = reading.home
            except ControlError as error:  # raised by the task, so that the visitor's choices stay
                refusal = error
        grid_only = bool(reading and reading.grid_only)
        most = max(60, 2 * base.capacity)
        constants: dict[str, Any] = {
            "capacity": form.slider("capacity", "Capacity", (0, most), base.capacity, "kWh", step=0.5),
            "power": form.slider("power", "Power", _around(base.power, 0, 10), min(base.power, 1e4), "kW", step=0.1),
        }
        solar_size = form.slider("solar_size", "Export size" if grid_only else "Solar size", (0, 4), 1, "×", step=0.05)
        hours = None
        if from_file or not self.given:
            hours = form.range("peak_hours", "Peak hours", (0, 24), _peak_hours(base), step=0.25)
        valley, k, prices = base.valley_price, np.minimum(base.k, 1e4), np.clip(base.peak_price, -1e4, 1e4)
        constants |= {
            "valley_price": form.slider("valley", "Valley price", _around(valley, 0, 20), valley, "cent", step=0.1),
            "k": form.range("k", "Range of k", _around(k, 0.05, 8), k.tolist(), step=0.05),
            "peak_price": form.range("prices", "Peak prices", _around(prices, 0, 40), prices.tolist(), step=0.5),
        }
        for key, name in (("k", "k"), ("prices", "peak_price")):
            if constants[name][0] >= constants[name][1]:
                raise ControlError(key, "The range is empty: its first number must be below its second.")
        tariff = reading and read_tariff(form, constants["peak_price"])
        constants |= _real_battery(form, base)
        is_untouched = self.given and not form.chosen.keys() & form.values.keys()

        def household(day: Household, **changes: Any) -> Household:
            peak = day.peak if hours is None else peak_mask(day.clock_hours, *hours)
            times = {"peak": peak, "step_hours": day.step_hours, "clock_hours": day.clock_hours}
            return base.replace(load=day.load, solar=solar_size * day.solar, **times, **constants | changes)

        def savings(reading: MeterReading, tariff: tuple[float, float], search: Search) -> Savings:
            household(day, k=tariff[0], peak_price=tariff[1])  # prices that no day could take are an error
            sizes = np.linspace(0, max(30, np.ceil(constants["capacity"] / 30) * 30), STEPS + 1)
            others = {name: value for name, value in constants.items() if name not in ("capacity", "k", "peak_price")}
            key = self.file, reading.key, tariff, sizes[-1], solar_size, hours, repr(others)
            if not self._sizing or self._sizing.key != key:
                self._sizing = Sizing(key, tariff, sizes, len(reading.days))
            sizing = self._sizing
            sizing.go_on(lambda place: household(reading.days[place](), k=tariff[0], peak_price=tariff[1]), search)
            return Savings.of(sizing)

        def task(search: Search) -> HouseholdView:
            if refusal:
                raise refusal
            home = base if is_untouched else household(day)
            solution: Any
            solution, notes = (self.solved, []) if is_untouched and self.solved else _solved(home, search)
            home, source = solution.problem, ""
            if not from_file and not self.given:
                arguments = {"solar_size": solar_size, "peak_hours": hours} | constants | {"k": home.k}
                source = example_source(examples.home_storage, arguments)
            view = HouseholdView(solution, self.colours, source, _endless(home, search))
            if home.export_price is None:
                notes.append("Negative grid power is export, paid at the same price.")
            if gift := not home.ends_as_it_began and home.initial_charge - home.floor * home.capacity:
                notes.append(
                    f"The day may use up the {gift:.3g} kWh that it starts with, and “Battery saves” counts that."
                    + (" In the sum over days, each must end as it began." if tariff else "")
                )
            if reading and tariff:
                view.savings = savings(reading, tariff, replace(search, regions=[]))
                notes += view.savings.notes
                if reading.is_averaged:
                    notes.append(f"The sum averages the readings to {SUMMED_STEP} minutes.")
            view.notes, view.grid_only = (*day.notes, *notes), grid_only
            return view

        return task

    def press(self, key: str) -> Changes:
        self.revision += key == GO_ON
        return {}


def _real_battery(form: Form, base: Household) -> dict[str, Any]:
    """Those of its arguments that differ from the base's."""
    start, has_price = base.floor if base.start is None else base.start, base.export_price is not None
    efficiency = form.slider(
        "efficiency",
        "Round trip",
        _around(100 * base.efficiency, 50, 100),
        100 * base.efficiency,
        "%",
        step=1,
        group=REAL,
    )
    price: Any = base.export_price
    if not form.switch("own_export", "Export has its own price", has_price, group=REAL):
        price = None
    elif not isinstance(price, np.ndarray):
        usual = min(3, base.valley_price) if price is None else price
        price = form.slider("export_price", "Export price", _around(usual, 0, 20), usual, "cent", step=0.1, group=REAL)
    percent = form.slider("start", "Starts at", (100 * base.floor, 100), 100 * start, "%", step=1, group=REAL)
    ends = form.switch("ends", "Ends the day as it began", base.ends_as_it_began, group=REAL)
    changes = {
        "efficiency": (efficiency / 100, efficiency != 100 * base.efficiency),
        "export_price": (price, bool(np.any(price != base.export_price))),
        "start": (max(base.floor, percent / 100), percent != 100 * start),
        "ends_as_it_began": (ends, ends != base.ends_as_it_began),
    }
    return {name: value for name, (value, is_changed) in changes.items() if is_changed}


def _solved(home: Household, search: Search) -> tuple[Any, list[str]]:
    """With k cut off where the battery would begin to burn energy, and a note if so."""
    try:
        return run(home, "auto", search), []
    except WasteError as error:
        if (most := float(f"{0.99 * error.k:.3g}")) <= home.k[0]:
            raise
    search.regions = []
    note = f"k stops at {most:g}. Beyond, export costs so much that the model would charge and discharge at once."
    return run(home.replace(k=(home.k[0], most)), "auto", search), [note]


def _endless(home: Household, search: Search) -> Any:
    with suppress(WasteError):
        return run(home.replace(k=(home.k[0], np.inf)), "auto", replace(search, regions=[]))
    return None


@page_for.register
def _page(home: Household, given: ParametricProblem | Solution) -> Page:
    if not np.all(home.point_max > home.point_min):
        return Given(given)
    return HomeStorage(home, plain_solution(given) if isinstance(given, Solution) else None)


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


def _peak_hours(home: Household) -> tuple[float, float]:
    """From where its peak first starts to where it last ends."""
    edges = np.append(home.clock_hours, home.clock_hours[-1] + home.step_hours)
    starts = np.flatnonzero(home.peak & ~np.roll(home.peak, 1))
    ends = np.flatnonzero(home.peak & ~np.roll(home.peak, -1))
    if not len(starts):
        return 0, 24 if home.peak.all() else 0
    return float(edges[starts[0]] % 24), float(edges[ends[-1] + 1] % 24 or 24)


def _around(values: Any, low: float, high: float) -> tuple[float, float]:
    """A slider's usual span, widened to hold a user's own values."""
    return min(low, float(np.min(values))), max(high, min(1e4, float(np.max(values))))


PAGE = HomeStorage
