"""The statement, the nearest border, the table of sensitivities, and texts that follow a drag or a click."""

import html
import re

import cvxpy as cp
import numpy as np
import pytest

import mpviz
from mpviz.dashboard.given import Given
from mpviz.model.pointwise import window
from mpviz.modelling.page import YourProblem
from mpviz.pages import all_pages
from mpviz.start.page import Start
from mpviz.start.view import STEPS
from mpviz.topics.algorithms.page import TYPED, Algorithms
from mpviz.topics.control.page import Control
from mpviz.topics.dispatch.page import Dispatch
from mpviz.topics.household.page import HomeStorage
from mpviz.topics.network.page import NetworkPage
from mpviz.topics.scaled.page import TwoSpaces
from tests.dashboard.driver import Driver
from tests.dashboard.test_every_page import EXAMPLES
from tests.problems import smooth_problem

TEXTBOOK = "maximize 3x + 5y\nx <= 4\n2y <= 12\n3x + 2y <= 18\nx, y >= 0"


def words(markup):
    return html.unescape(re.sub("<[^>]*>", "", markup)).replace("\u202f", "")


def table(markup):
    """The numbers of each row, by its first cell."""
    rows = [list(map(words, re.findall("<td>(.*?)</td>", row))) for row in re.findall("<tr.*?</tr>", markup)]
    numbers = {row[0]: [cell.replace("−", "-").replace("∞", "inf") for cell in row[1:]] for row in rows if row}
    return {
        name: [float(cell) for cell in cells if re.fullmatch(r"-?([\d.]+|inf)", cell)]
        for name, cells in numbers.items()
    }


def lit(driver, kind="active"):
    keys = [entry.split(":")[0] for entry in driver.state["lit"][kind].split()]
    return [words(re.search(f'data-line="{key}"[^>]*>(.*?)</div>', driver.state["statement"])[1]) for key in keys]


@pytest.mark.parametrize(("page", "example"), EXAMPLES)
def test_every_example_shows_its_problem_and_its_nearest_border(page, example):
    driver = Driver(page(), example=example, sensitivity=1)
    state, solution = driver.state, driver.session.state.solution
    assert re.search("m(in|ax)imise", state["statement"])
    assert state["statement"].count("<div") <= 20
    assert len(lit(driver)) == len(state["lit"]["active"].split())
    if "report" not in driver.panels:
        point = driver.session.state.point
        assert (
            words(state["markups"]["nearest"])
            .removesuffix(".")
            .endswith(tuple(border.reason for border in solution.borders(point)))
        )
        shown = [table(state["markups"]["sensitivity"])[name][1:] for name in solution.problem.parameter_names]
        assert shown == pytest.approx(solution.ranges(point), rel=1e-4, abs=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_the_readout_gives_the_first_of_the_borders(seed):
    solution = mpviz.solve(smooth_problem(seed))
    driver, (lower, upper) = Driver(Given(solution)), window(solution.problem)
    for point in np.random.default_rng(seed).uniform(0.8 * lower + 0.2 * upper, 0.2 * lower + 0.8 * upper, (8, 2)):
        if borders := solution.borders(point):
            near = [border.reason for border in borders if border.distance <= borders[0].distance + 1e-3]
            assert words(driver.set(p0=point[0], p1=point[1]).state["markups"]["nearest"])[:-1].endswith(tuple(near))


def test_the_active_lines_are_lit_and_a_large_problem_has_families():
    driver = Driver(YourProblem(), example="A linear program", p0=3, p1=4)
    assert lit(driver) == ["woodchairs + 3tables ≤ stock", "tables ≥ 0"]
    assert Driver(HomeStorage()).state["lit"]["active"] == "discharging:1 floor:3"
    assert lit(Driver(Control())) == ["−1 ≤ force ≤ 1"]
    assert Driver(Dispatch()).state["lit"]["active"] == "minimum0:1 minimum2:1 maximum4:1"
    w, t = cp.Variable(40, name="w"), cp.Parameter(name="t")
    model = cp.Problem(cp.Minimize(cp.sum_squares(w - t * np.arange(40))), [w >= 0, w <= 19.5])
    driver = Driver(Given(mpviz.from_cvxpy(model, {t: (0.5, 1.5)})))
    assert driver.state["statement"].count('data-size="40"') == 2
    assert "w[0] ≤ 19.5 and 39 more" in lit(driver)
    assert ":20" in driver.state["lit"]["active"]


@pytest.mark.parametrize("sense", ["minimize", "maximize"])
@pytest.mark.parametrize("scaled", [False, True])
def test_a_shadow_price_is_the_change_of_the_objective_as_it_was_typed(sense, scaled):
    sign, weight = 1 if sense == "minimize" else -1, "s" if scaled else "2"
    text = f"""{sense} {sign} ({weight}(x^2 + y^2 + z^2 + w^2) - t x + 3w)
        cap: x + y <= 1; lead: y - z >= 0.5; back: -1 <= w - x; sum: x + z = 0.2; far: z <= 9
        for t in [0, 20]{", s in [1, 3]" * scaled}"""
    rows = table(Driver(YourProblem(), text=text, sensitivity=1).state["markups"]["sensitivity"])

    def best(cap=1, lead=0.5, back=-1, sum=0.2, far=9):
        x, y, z, w = v = cp.Variable(4)
        limits = [x + y <= cap, y - z >= lead, w - x >= back, x + z == sum, z <= far]
        return sign * cp.Problem(cp.Minimize(2 * cp.sum_squares(v) - 10 * x + 3 * w), limits).solve(), z.value

    for name, limit in {"cap": 1, "lead": 0.5, "back": -1, "sum": 0.2, "far": 9}.items():
        slope = (best(**{name: limit + 1e-3})[0] - best(**{name: limit - 1e-3})[0]) / 2e-3
        assert rows[name][1] == pytest.approx(slope, abs=2e-3), name
    assert rows["far"][0] == pytest.approx(9 - best()[1], rel=1e-4)


def prices_on(page, **values):
    rows = table(Driver(page, sensitivity=1, **values).state["markups"]["sensitivity"])
    return {name: cells[1] for name, cells in rows.items()}


def slope_of(problem, point, name, place=()):
    """Of the optimal cost, along some entries of an argument."""
    step = np.zeros(np.shape(getattr(problem, name)))
    step[place] = 1e-4
    low, high = (problem.replace(**{name: getattr(problem, name) + move}) for move in (-step, step))
    return pytest.approx((mpviz.solve(high).value(point) - mpviz.solve(low).value(point)) / 2e-4, rel=1e-3, abs=1e-4)


@pytest.mark.parametrize(("limit", "point"), [(60, [230, 170]), (10, [230, 170]), (10, [60, 200])])
def test_a_grids_shadow_prices_are_the_changes_of_its_cost(limit, point):
    prices = prices_on(NetworkPage(), p0=point[0], p1=point[1], **{"l6.limit": limit})
    grid = mpviz.examples.two_towns()
    grid = grid.replace(rating=[*grid.rating[:5], limit])
    for line in np.flatnonzero(np.isfinite(grid.rating)):
        both_ways = [price for name, price in prices.items() if grid.line_names[line] in name]
        assert sum(both_ways) == slope_of(grid, point, "rating", line)
    assert min(prices.values()) < -1
    assert prices["supply meets demand, at Coast"] == slope_of(grid, point, "bus_loads", 0)
    for unit, step in enumerate(1e-4 * np.eye(len(grid.fleet))):
        for word, name in (("minimum", "p_min"), ("maximum", "p_max")):
            moved = grid.replace(fleet=grid.fleet.replace(**{name: getattr(grid.fleet, name) + step}))
            slope = (mpviz.solve(moved).value(point) - mpviz.solve(grid).value(point)) / 1e-4
            assert prices[f"{word} of {grid.fleet.name(unit)}"] == pytest.approx(slope, rel=1e-3, abs=1e-3)


@pytest.mark.parametrize("point", [[-2, 1.5, 0.4], [2, -1.5, -0.4], [9, -2.9, -0.5], [-9, 2.9, 0.5]])
def test_a_controllers_shadow_prices_are_the_changes_of_its_cost(point):
    cart = mpviz.examples.double_integrator().replace(change_limits=(-0.5, 0.5))
    prices = prices_on(Given(cart), p0=point[0], p1=point[1], p2=point[2])
    assert any(prices[name] for name in prices if "force" in name)
    for end, sign in enumerate("≥≤"):
        for argument, signal, column in (("change", "Δforce", 0), ("input", "force", 0), ("state", "speed", 1)):
            total = sum(price for name, price in prices.items() if name.startswith(signal) and sign in name)
            assert total == slope_of(cart, point, f"{argument}_limits", (end, slice(None), column))


@pytest.mark.parametrize("real", [{}, {"efficiency": 0.85}, {"efficiency": 0.85, "export_price": 4}])
def test_a_homes_shadow_prices_are_the_changes_of_its_cost(real):
    peak, point = [0, 0, 0, 1, 1, 1], [0.3, 11]
    home = mpviz.Household([1, 1, 2, 6, 3, 4], 0, peak, 0.5, 4, 3, start=0.3, k=(0.1, 0.5), **real)
    prices = prices_on(HomeStorage(home), p0=point[0], p1=point[1])
    full, floor, charging, discharging = (
        sum(price for name, price in prices.items() if name.startswith(start))
        for start in ("battery full", "battery at its floor", "charging", "discharging")
    )
    assert floor > 0 > full
    assert 4 * floor == slope_of(home, point, "floor")
    assert -4 * (full + floor) == slope_of(home, point, "start")
    assert charging - discharging == slope_of(home, point, "power")


def test_a_shadow_price_follows_the_name_that_a_row_was_given():
    ranges = {"theta_min": [0], "theta_max": [1]}
    problem = mpviz.Problem(np.eye(2), [0, 0], A=[[-1, 1]], b=[-1], constraint_names=["x − y ≥ 1"], **ranges)
    assert prices_on(Given(problem))["x − y ≥ 1"] == 0.5  # the cost is b²/4


def test_a_fleets_shadow_prices_are_the_changes_of_its_cost():
    fleet, rows = mpviz.examples.five_plants(), table(Driver(Dispatch()).state["markups"]["sensitivity"])
    assert rows["outputs meet the demand"][1] == pytest.approx(37.70813, rel=1e-4)
    assert rows["demand"] == pytest.approx([800, 576.190, 1034.608], rel=1e-4)
    for unit, step in enumerate(1e-3 * np.eye(5)):
        for limit, name in (("minimum", "p_min"), ("maximum", "p_max")):
            costs = [
                mpviz.solve(fleet.replace(**{name: getattr(fleet, name) + move})).value(800) for move in (-step, step)
            ]
            assert rows[f"plant {unit + 1}, {limit}"][1] == pytest.approx(np.diff(costs)[0] / 2e-3, rel=1e-3, abs=1e-5)


def test_a_text_that_was_typed_in_place_of_a_lost_file_opens_again():
    assert Driver(YourProblem(), example="File: gone.json", text=TEXTBOOK).read("cost") == 36


def test_a_problem_with_no_parameter_gets_the_textbooks_report():
    driver = Driver(YourProblem(), text=TEXTBOOK)
    rows = table(driver.panels["report"]["markup"])
    assert (driver.error, driver.read("cost"), driver.read("x0"), driver.read("x1")) == (None, 36, 2, 6)
    assert rows["x ≤ 4"] == [2, 0, 4, 2, np.inf]
    assert rows["2y ≤ 12"] == [0, 1.5, 12, 6, 18]
    assert rows["3x + 2y ≤ 18"] == [0, 1, 18, 12, 24]
    assert (rows["x"], rows["y"]) == ([2, 3, 0, 7.5], [6, 5, 2, np.inf])
    assert "no_parameter" not in str([driver.state["statement"], driver.state["readout"], driver.panels])
    with pytest.raises(mpviz.InputError, match="no parameter"):
        mpviz.parse(TEXTBOOK)


@pytest.mark.parametrize("seed", range(3))
def test_the_report_agrees_with_highs_ranging(seed):
    import highspy

    random = np.random.default_rng(seed)
    A, b, c = (
        random.uniform(1, 9, (3, 4)).round(2),
        random.uniform(20, 50, 3).round(1),
        random.uniform(2, 9, 4).round(2),
    )
    lines = [" + ".join(f"{entry} x{place}" for place, entry in enumerate(row)) for row in (c, *A)]
    text = "\n".join(
        [f"min {lines[0]}", *(f"need {'abc'[i]}: {lines[i + 1]} >= {b[i]}" for i in range(3)), "x0, x1, x2, x3 >= 0"]
    )
    rows = table(Driver(YourProblem(), text=text).panels["report"]["markup"])
    highs = highspy.Highs()
    highs.silent()
    x = highs.addVariables(4)
    for row, limit in zip(A, b, strict=True):
        highs.addConstr(highs.qsum(row * x) >= limit)
    highs.minimize(highs.qsum(c * x))
    ranging, duals = highs.getRanging()[1], highs.getSolution().row_dual
    for place, dual in enumerate(duals):
        _, price, _, *ends = rows[f"need {'abc'[place]}"]
        assert price == pytest.approx(dual, rel=1e-4)
        assert not dual or ends == pytest.approx(
            [ranging.row_bound_dn.value_[place], ranging.row_bound_up.value_[place]], rel=1e-4
        )
    for place in range(4):
        ends = [ranging.col_cost_dn.value_[place], ranging.col_cost_up.value_[place]]
        assert rows[f"x{place}"][2:] == pytest.approx(ends, rel=1e-4, abs=1e-9)


@pytest.mark.parametrize(
    ("text", "status"),
    [("max x; x >= 1", "unbounded"), ("min x + y + z; x + y <= 1; x >= 2; y >= 0; z >= 0", "infeasible")],
)
def test_a_problem_with_no_parameter_and_no_optimum(text, status):
    driver = Driver(YourProblem(), text=text)
    assert driver.text("status") == status
    assert lit(driver, "conflict") == (["x + y ≤ 1", "x ≥ 2", "y ≥ 0"] if status == "infeasible" else [])


@pytest.mark.parametrize(
    ("text", "key", "changed"),
    [
        (TEXTBOOK, "limit:2", "3x + 2y <= b3\n"),
        (TEXTBOOK, "limit:4", "x >= 0; y >= b5"),
        (TEXTBOOK, "cost:1", "maximize 3x + c_y y\n"),
        ("max x + y # sum\nwood: x + 2y <= 4; x <= 4; y >= 0", "limit:0", "wood: x + 2y <= wood_limit; x <= 4"),
        ("max x + y # sum\nx + 2y <= 4; x <= 4; y >= 0", "cost:1", "max x + c_y y # sum"),
        ("min x - 2y; x - y >= -3; x + y = 5", "cost:1", "min x + c_y y;"),
        ("min x - 2y; x - y >= -3; x + y = 5", "limit:0", "x - y >= b1;"),
        ("min x - 2y; x - y >= -3; x + y = 5", "limit:1", "x + y = b2"),
        ("max 2x; x + y <= 3; y >= 1", "cost:1", "max 2x + c_y y;"),
        ("max p x + y; x + y <= 3; x, y >= 0; for p in [0, 4]", "limit:0", "x + y <= b1;"),
        ("/* lp_solve */\nmax: 3x + 2y;\nc1: x + y <= 4;\nc2: x + 3y <= 6;", "limit:0", "c1: x + y <= b1;"),
        ("max 2(x + y); 2(x + 1) <= 9; y <= 1/3", "limit:1", "b2"),
        ("max x/2 + y/3; x + y <= 10/3; 2(x + 1) <= 7; y >= 0", "limit:1", "10/3; 2(x + 1) <= 7 + (b2 - 5);"),
    ],
)
def test_a_click_makes_a_parameter_in_the_text_and_keeps_the_optimum(text, key, changed):
    driver = Driver(YourProblem(), text=text)
    cost = driver.read("cost")
    assert f'data-press="{key}"' in str(driver.panels.get("report")) + driver.set(sensitivity=1).state["markups"].get(
        "sensitivity", ""
    )
    driver.send("press", key=key)
    assert driver.error is None
    assert changed in driver.controls["text"]["value"]
    assert driver.read("cost") == pytest.approx(cost)
    assert "report" not in driver.state["order"]
    assert text in driver.session.page.drafts.values() or "variables" not in driver.controls["text"]["value"]


def moved(driver, row, *through):
    return driver.send("move", row=row, point=through, pixel=[0.01, 0.01])


@pytest.mark.parametrize(
    ("text", "row", "through", "changed"),
    [
        (None, 2, (1, 1), "  slope: x + 2y <= 3\n"),
        (None, 1, (7, -0.5), "  x >= 0; y >= -0.5\n"),
        ("max x + y; x - y <= t; x + y <= 3 # top\nfor t in [0, 1]", 0, (2, 1), "x - y <= t + 0.5;"),
        ("max x + y; x - y <= t + 1; x + y <= 3; for t in [0, 1]", 0, (0, 1), "x - y <= t - 1.5;"),
        ("min (x - t)^2 + y^2; 2 <= x + y; for t in [0, 2]", 0, (1, 2), "; 3 <= x + y;"),
        ("min (x - t)^2 + y^2; x + y = 2; for t in [0, 2]", 0, (1, 2), "; x + y = 3;"),
        ("max x + y; 0 <= x, y <= 4; x - y >= -2t + 1; for t in [0, 1]", 3, (1, 3), "0 <= y <= 3; x - y >= -2t + 1"),
        (TEXTBOOK, 1, (1, 5.5), "\n2y <= 11\n"),
    ],
)
def test_a_dragged_constraint_changes_its_number_in_the_text(text, row, through, changed):
    driver = moved(Driver(YourProblem(), text=text), row, *through)
    assert driver.error is None
    assert changed in driver.controls["text"]["value"]
    (line,) = (mark for mark in driver.state["marks"]["variables"] if mark.get("row") == row)
    (x0, x1), (y0, y1) = np.subtract(line["x"], through[0]), np.subtract(line["y"], through[1])
    assert abs(x0 * y1 - x1 * y0) < 1e-6 * np.hypot(x1 - x0, y1 - y0)


def test_a_constraint_is_dragged_where_there_is_no_text_and_a_faulty_text_is_left_alone():
    driver = moved(moved(Driver(TwoSpaces()), 4, 0.5, 0.5), 0, 0.25, 0)
    assert (driver.controls["cut"]["value"], driver.read("x0"), driver.read("x1")) == (1, 0.25, 0.75)
    assert driver.run_script()["problem"].b.tolist() == [0.25, 1, 1, 1, 1]
    driver = moved(Driver(Given(mpviz.parse("min (x - t)^2 + y^2; x + y <= 1; for t in [2, 4]"))), 0, 1, 1)
    assert "x + y ≤ 2" in driver.state["readout"]
    assert "x + y ≤ 1" in driver.send("reset").state["readout"]
    driver = moved(Driver(YourProblem()).set(text="min x ?"), 2, 1, 1)
    assert (driver.controls["text"]["value"], driver.error["key"], driver.state["status"]["stale"]) == (
        "min x ?",
        "text",
        True,
    )


@pytest.mark.parametrize(
    ("page", "example", "other"), [(YourProblem, None, "Lasso path"), (Algorithms, TYPED, "Weakly active")]
)
def test_typed_work_survives_another_example_a_reset_and_a_link(page, example, other):
    driver, texts = Driver(page(), example=example), [f"min (x - t)^2; x <= {n}; for t in [0, 9]" for n in (1, 2, 3)]
    driver.set(text=texts[0]).set(example=other)
    driver.set(example=example or "A linear program").set(text=texts[1]).send("reset")
    driver.set(text=texts[2]).send("open", values={})
    drafts = [option for option in driver.controls["example"]["options"] if option.startswith("Your text")]
    assert [driver.set(example=draft).controls["text"]["value"] for draft in drafts] == texts
    assert Driver(page(), **driver.state["chosen"]).controls["text"]["value"] == texts[2]


@pytest.mark.parametrize("method", ["Enumeration", "Geometric", "Hybrid"])
def test_the_algorithms_page_replays_a_typed_problem(method):
    driver = Driver(Algorithms(), example=TYPED, method=method, p0=2, p1=2)
    assert (driver.error, driver.read("cost")) == (None, pytest.approx(3.2))
    assert "some were missed" not in driver.text("outcome")
    assert driver.set(text="min (x - t)^2; 0 <= x <= 1; for t in [-1, 2]").read("cost") == 1
    for text, cause in (
        ("min x^2; x >= 1", "this text has 0"),
        ("min x + t z; x >= z; binary z; for t in [0, 1]", "binary"),
    ):
        assert cause in driver.set(text=text).error["message"]


def test_each_step_of_the_tour_says_what_really_happens():
    plans, driver = [(4, 4), (4, 0), (0, 4), (8, 0)], Driver(Start())
    assert (driver.read("x0"), driver.read("x1")) == (0, 8)
    for number, (step, plan) in enumerate(zip(STEPS, plans, strict=True)):
        assert "✓" not in driver.set(tour=number).state["markups"]["guide"]
        assert step.outcome in driver.drag("regions", *step.goal).state["markups"]["guide"]
        assert (driver.read("x0"), driver.read("x1")) == plan
    assert driver.session.state.solution.ranges(STEPS[2].goal)[1, 1] == pytest.approx(5 / 3)
    cards = driver.set(tour=len(STEPS)).state["markups"]["cover"]
    assert re.findall('data-open="(.*?)"><svg', cards) == [*(page.key for page in all_pages()[1:]), "lessons"]
    assert cards.count("<button") == cards.count("<svg") == 10


@pytest.mark.parametrize(("copy", "is_said"), [("c: x <= 2", True), ("c: x <= 3", False)])
def test_prices_that_are_not_the_only_ones_say_so(copy, is_said):
    text = f"maximize 3x + 2y; a: x + y <= s; b: x <= 2; {copy}; x, y >= 0; for s in [0, 8]"
    assert (
        "other prices" in Driver(YourProblem(), text=text, sensitivity=1).state["markups"]["sensitivity"]
    ) == is_said


def test_a_long_table_starts_with_the_active_constraints():
    rows = list(table(Driver(HomeStorage(), sensitivity=1).state["markups"]["sensitivity"]).values())[2:]
    assert [slack > 0 for slack, _ in rows] == sorted(slack > 0 for slack, _ in rows)


@pytest.mark.parametrize(
    "text",
    [
        "minimize |x|; a: |x - 5| <= 1; b: max(x, y) <= 2",
        "maximize x + y; a: x + y <= 4; b: x + y >= 6z + 5; binary z",
        "maximize x + y; a: x + y <= 40; b: x + y >= 60; x, y >= 0",
    ],
)
def test_a_conflict_is_between_the_typed_constraints_and_in_view(text):
    driver = Driver(YourProblem(), text=text)
    assert words(driver.state["readout"]).endswith("These cannot all holdab")
    if "variables" in driver.panels:
        layout = driver.panels["variables"]["figure"]["layout"]
        assert layout["xaxis"]["range"][1] + layout["yaxis"]["range"][1] > 60


def test_the_nearest_border_lies_along_a_flat_parameter_set_and_says_when_it_is_a_slices():
    text = "minimize (x - a)^2 + (y - b)^2; x + y <= 1; x, y >= 0; for a in [-1, 2], b in [-1, 2]"
    nearest = Driver(YourProblem(), text=f"{text}, a + b = 1.5", p0=1, p1=0.5).state["markups"]["nearest"]
    assert re.fullmatch(r"Nearest border: into R\d, y falls to 0\.", words(nearest))
    nearest = Driver(YourProblem(), text=f"{text.replace('<= 1', '<= c')}, c in [1, 2]").state["markups"]["nearest"]
    assert "in this slice" in nearest


def test_the_replay_numbers_both_rows_of_a_kink_and_enumerates_an_lp():
    driver = Driver(
        Algorithms(), example=TYPED, text="min |x - a| + |y - b|; x + y <= 1; for a in [-1, 2], b in [-1, 2]"
    )
    assert re.findall(r"(\d(?: with \d)?)\. ", words(driver.state["statement"])) == ["1", "2 with 3", "4 with 5"]
    assert (driver.set(method="Enumeration", p0=2, p1=2).error, driver.read("cost")) == (None, 3)
