"""Losses, an export price and the end of the day, against a cvxpy model with the charge as a variable."""

import datetime as dt

import cvxpy as cp
import numpy as np
import pytest

import mpviz
from mpviz import examples
from mpviz.model.search import Search
from mpviz.topics.household.page import HomeStorage
from mpviz.topics.household.sizing_form import Savings, Sizing
from tests.dashboard.driver import Driver
from tests.problems import points_in

OPTIONS = {
    "losses": {"efficiency": 0.85},
    "export price": {"export_price": 2.5},
    "end": {"start": 0.6, "ends_as_it_began": True},
    "full at the start": {"efficiency": 0.7, "start": 1, "power": 0.3},
    "all": {"efficiency": 0.9, "export_price": np.linspace(3, 5, 12), "start": 0.5, "ends_as_it_began": True},
}


def cheapest_day(home, k, peak_price, capacity=None):
    """The cost, the grid powers, the charge, and the most that is charged and discharged at once."""
    count, step, capacity = len(home.load), home.step_hours, home.capacity if capacity is None else capacity
    charging, discharging, bought, sold = (cp.Variable(count, nonneg=True) for _ in range(4))
    charge, price = cp.Variable(count + 1), np.where(home.peak, peak_price, home.valley_price)
    constraints = [
        bought - sold == home.load - home.solar + charging - discharging,
        cp.diff(charge) == step * (home.efficiency**0.5 * charging - discharging / home.efficiency**0.5),
        charge[0] == capacity * (home.start or home.floor),
        *(charge >= home.floor * capacity, charge <= capacity, charging <= home.power, discharging <= home.power),
        *([charge[-1] == charge[0]] if home.ends_as_it_began else []),
        sold <= 100,
    ]
    paid = cp.sum(cp.multiply(price if home.export_price is None else home.export_price, sold))
    cost = cp.Problem(cp.Minimize(step * (price @ bought - paid + k / 2 * cp.sum_squares(bought - sold))), constraints)
    cost.solve(cp.CLARABEL, tol_gap_abs=1e-9, tol_gap_rel=1e-10)
    return cost.value, (bought - sold).value, charge.value, np.minimum(charging.value, discharging.value).max()


def sunny_home(seed, **options):
    random, hours = np.random.default_rng(seed), np.arange(0, 24, 2)
    solar = random.uniform(1.5, 2.5) * np.sin((hours - 5) / 14 * np.pi).clip(0)
    usual = {"step_hours": 2, "capacity": 8, "power": 2, "k": (0.05, 1.2)}
    return mpviz.Household(random.uniform(0.3, 1.8, 12), solar, hours >= 16, **usual | options)


@pytest.mark.parametrize("name", OPTIONS)
@pytest.mark.parametrize("seed", range(3))
def test_an_option_agrees_with_cvxpy(name, seed):
    home = sunny_home(seed, **OPTIONS[name])
    solution = mpviz.solve(home)
    for point in points_in(home, 6):
        cost, grid, charge, _ = cheapest_day(home, *point)
        assert solution.value(point) == pytest.approx(cost, abs=1e-6)
        assert solution.x(point)[:12] == pytest.approx(grid, abs=1e-3)
        assert name == "full at the start" or home.charge(solution.x(point)) == pytest.approx(charge, abs=1e-2)
        assert home.cost_without_battery(point) == pytest.approx(cheapest_day(home.replace(power=0), *point)[0])
        full = {row - 24 for row in solution.regions[solution.locate(point)].active if 24 <= row < 48}
        levels = home.charge(solution.x(point))[1:]
        assert all(levels[row % 12] == pytest.approx(8 if row < 12 else 1.6) for row in full)


def test_a_measured_day_agrees_with_cvxpy(data_folder):
    day = mpviz.read_meter(data_folder / "ausgrid_home_week.csv").day("2011-11-29", unit="kW")
    home = day.household(capacity=13.5, efficiency=0.9, export_price=4, start=0.5, ends_as_it_began=True)
    solution = mpviz.solve(home)
    for point in points_in(home, 4):
        assert solution.value(point) == pytest.approx(cheapest_day(home, *point)[0], abs=1e-6)


def test_k_is_refused_from_just_where_the_model_burns_energy():
    home = sunny_home(0, efficiency=0.8, export_price=0.5, capacity=1, k=(0.01, 4))
    with pytest.raises(mpviz.InputError, match="charge and discharge at once") as refusal:
        mpviz.solve(home)
    k = refusal.value.k
    assert cheapest_day(home, 0.97 * k, 10)[3] < 1e-4 < cheapest_day(home, 1.1 * k, 10)[3]
    assert mpviz.solve(home.replace(k=(0.01, 0.99 * k))).complete


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"efficiency": 0.9, "valley_price": -1}, "charge and discharge at once"),
        ({"efficiency": 0.9, "peak_price": (-2, 9)}, "From 09:00 a price can be -2"),
        ({"efficiency": 0.9, "export_price": -0.1}, "charge and discharge at once"),
        ({"export_price": 6}, "both at once"),
        ({"efficiency": 90}, "efficiency is 90"),
    ],
)
def test_bad_prices_are_refused(options, message):
    with pytest.raises(mpviz.InputError, match=message):
        examples.home_storage(**options)


def test_savings_are_summed_over_days_with_progress():
    homes, sizes, told = [sunny_home(seed, **OPTIONS["all"]) for seed in range(3)], [0, 1.5, 6, 20], []
    found = mpviz.battery_savings(homes, sizes, [0.1, 11], progress=told.append)
    costs = np.array([[cheapest_day(home, 0.1, 11, size)[0] for size in sizes] for home in homes]).sum(axis=0)
    assert found == pytest.approx(costs[0] - costs, abs=1e-5)
    assert [(state.regions, state.pending) for state in told] == [(1, 2), (2, 1), (3, 0)]


def three_days():
    start, random = dt.datetime(2024, 6, 1), np.random.default_rng(0)
    hours = [hour for hour in range(4 * 24) if not 52 < hour < 66]  # the third day has a long gap
    sun = 2 * np.sin((np.arange(96) % 24 - 5) / 14 * np.pi).clip(0)
    rows = (f"{start + dt.timedelta(hours=hour)},{random.uniform(0.3, 1.5):.3f},{sun[hour]:.3f}" for hour in hours)
    return "\n".join(["time,load (kW),solar (kW)", *rows]).encode()


def saving_by_cvxpy(capacity, **options):
    meter = mpviz.read_meter(three_days())
    homes = [meter.day(meter.days[place]).household((9, 21), **options) for place in (0, 1, 3)]
    return sum(cheapest_day(home, 0.1, 10, 0)[0] - cheapest_day(home, 0.1, 10, capacity)[0] for home in homes)


def test_the_page_sums_the_days_that_can_be_read_and_says_so():
    driver = Driver(HomeStorage()).upload("meter", "home.csv", three_days())
    driver.set(capacity=7.5, efficiency=90, own_export=True, export_price=2, sizing=True)
    assert driver.read("saving") == pytest.approx(saving_by_cvxpy(7.5, efficiency=0.9, export_price=2), rel=1e-5)
    assert driver.panels["size"]["title"] == "Saving over 3 days"
    assert "1 day of the file could not be read" in driver.state["notes"]
    sizes = dict(np.loadtxt(driver.download("sizes.csv").splitlines()[1:], delimiter=",").tolist())
    assert sizes[1] == pytest.approx(saving_by_cvxpy(1, efficiency=0.9, export_price=2), rel=1e-6)


def test_the_sum_starts_within_the_peak_prices_and_names_its_tariff():
    driver = (
        Driver(HomeStorage(), prices=[25, 40], capacity=6).upload("meter", "home.csv", three_days()).set(sizing=True)
    )
    for text in (driver.state["readout"], driver.download("sizes.csv")):
        assert "at k = 0.1 and a peak price of 32.5" in text
    scope = driver.run_script()
    without, with_six = (cheapest_day(scope["problem"], 0.1, 32.5, size)[0] for size in (0, 6))
    assert scope["savings"][scope["capacities"].index(6)] == pytest.approx(without - with_six, rel=1e-5)


def test_a_refusal_for_one_k_claims_no_threshold():
    home = examples.home_storage(3, capacity=5, efficiency=0.8, export_price=2, k=(0.01, 0.02))
    with pytest.raises(mpviz.InputError, match="Already at k = 3,"):
        mpviz.battery_savings(home, [5], [3, 10])


def test_a_stopped_sum_says_so_and_goes_on():
    sizing, home = Sizing(None, (0.1, 10), np.array([0.0, 5]), 4), sunny_home(0)

    def stop_after_two(state):
        if state.regions == 2:
            raise KeyboardInterrupt

    sizing.go_on(lambda place: home, Search(progress=stop_after_two))
    half = Savings.of(sizing)
    assert (half.days, "2 days to go" in half.notes[1]) == (2, True)
    sizing.go_on(lambda place: home, Search())
    assert Savings.of(sizing).cents == pytest.approx(2 * half.cents)


def test_the_page_cuts_k_off_before_the_model_burns_energy():
    driver = Driver(HomeStorage(), efficiency=80, own_export=True, export_price=2, solar_size=3, capacity=5)
    assert driver.error is None
    assert "k stops at" in driver.state["notes"]
    scope = driver.run_script()
    assert scope["solution"].value(scope["point"]) == pytest.approx(driver.read("cost"), rel=1e-5)


def test_unpaid_export_gets_advice_that_works():
    home = examples.home_storage(2, efficiency=0.9, export_price=0)
    with pytest.raises(mpviz.InputError, match="With an export price of 0"):
        mpviz.battery_savings(home, [1, 5], [0.001, 10])
    assert mpviz.battery_savings(home.replace(export_price=0.01), [1, 5], [0.001, 10]).min() > 0


def test_the_page_says_when_the_starting_charge_counts_as_saved():
    assert "use up the 24 kWh" in Driver(HomeStorage(), start=100).state["notes"]
    assert "use up" not in Driver(HomeStorage(), start=100, ends=True).state["notes"]


def test_a_long_file_is_summed_in_half_hours():
    times = (dt.datetime(2024, 1, 1) + dt.timedelta(minutes=15 * period) for period in range(32 * 96))
    data = "\n".join(["time,load (kW)", *(f"{time},{1 + time.hour % 3}" for time in times)]).encode()
    driver = Driver(HomeStorage()).upload("meter", "home.csv", data).set(sizing=True, capacity=2)
    day = mpviz.read_meter(data).day("2024-01-01").household((9, 21))
    saving = cheapest_day(day, 0.1, 10, 0)[0] - cheapest_day(day, 0.1, 10, 2)[0]
    assert driver.read("saving") == pytest.approx(32 * saving, rel=1e-5)
    assert "averages the readings to 30 minutes" in driver.state["notes"]
