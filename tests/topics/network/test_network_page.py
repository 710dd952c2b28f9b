import csv
import io

import numpy as np
import pytest

import mpviz
from mpviz.topics.network.page import LOADS, TOTAL, NetworkPage
from tests.dashboard.driver import Driver
from tests.topics.network.cases import FOLDER, as_file, at_demand, by_pypower, congested, tables_of


def test_edits_of_several_lines_stay_and_the_script_has_them():
    driver = Driver(NetworkPage(), example="Three buses", p0=200)
    assert [driver.read(f"price{bus}") for bus in range(3)] == [10, 30, 50]
    assert driver.set(**{"l2.limit": 0}).read("price2") == 10
    driver.set(line="1: Dam–Port").set(**{"l1.in_service": False})
    assert driver.set(line="2: Dam–City").read("flow") == 200
    scope = driver.run_script()
    assert scope["solution"].flows(scope["point"]) == pytest.approx([0, 200, 0])


def test_cutting_off_a_load_is_told_beside_the_switch():
    driver = Driver(NetworkPage(), example="Three buses", **{"l2.in_service": 0, "line": "3: Port–City"})
    assert driver.set(**{"l3.in_service": False}).error == {
        "key": "l3.in_service",
        "message": "No unit in service is connected to the load at City.",
    }


def test_an_uploaded_case_by_its_total_and_by_two_loads():
    case = congested(tables_of("case118"))
    driver = Driver(NetworkPage()).upload("case", "grid.m", as_file(case)).set(parameters=TOTAL, bus="10", p0=4000)
    assert driver.read("price") == pytest.approx(by_pypower(at_demand(case, 4000))[1][9], rel=1e-4)
    driver.set(parameters=LOADS, first="bus 10", second="bus 3").set(p0=20, p1=30)
    case["bus"][[9, 2], 2] = 20, 30
    assert driver.read("price") == pytest.approx(by_pypower(case)[1][9], rel=1e-4)


def test_the_single_price_is_that_of_dispatch_and_the_csv_has_prices_and_flows():
    driver = Driver(NetworkPage()).upload("case", "case5.m", (FOLDER / "case5.m").read_bytes()).set(p0=800)
    assert (driver.read("single"), driver.read("price3")) == (15, 39.94)
    rows = list(csv.DictReader(io.StringIO(driver.download("regions.csv").lstrip("\ufeff"))))
    row = rows[driver.session.view.solution.locate(800)]
    assert float(row["price at bus 4"]) == pytest.approx(39.943, abs=1e-3)
    assert float(row["flow on line 4–5"].replace("−", "-").lstrip("'")) == pytest.approx(-240)


def test_the_figures_draw_the_prices_and_the_full_lines():
    solution = mpviz.solve(mpviz.examples.two_towns())
    *buses, single = mpviz.figures.prices(solution, axis=1, at=[300, 0]).data
    for place, line in enumerate(buses):
        x, y = (
            np.append(np.array(values, dtype=float), np.nan).reshape(-1, 3)[:, :2].mean(axis=1)
            for values in (line.x, line.y)
        )
        assert y == pytest.approx(solution.prices([[300, load] for load in x])[:, place])
    expected = mpviz.solve(solution.problem.fleet).price(300 + 40 + 100)
    assert np.interp(100, single.x, single.y) == pytest.approx(expected)
    (red,) = (
        line for line in mpviz.figures.grid(solution, [230, 170]).data if line.mode == "lines" and line.line.width == 6
    )
    assert len(red.x) == 3
    assert np.sum(np.isclose(np.abs(solution.flows([230, 170])), solution.problem.rating)) == 1


def test_a_conflict_names_limits_and_not_states():
    readout = Driver(NetworkPage(), example="Three buses", p0=290).state["readout"]
    assert "limit of line Dam–City, towards City" in readout
    assert "full" not in readout


def test_the_edits_in_a_link_wait_for_their_file():
    data = (FOLDER / "case5.m").read_bytes()
    first = Driver(NetworkPage()).upload("case", "case5.m", data).set(**{"l1.limit": 200}, parameters=LOADS).set(p0=250)
    second = Driver(NetworkPage(), **first.state["chosen"])
    assert "example.lost" in second.controls
    assert second.read("cost") == Driver(NetworkPage()).read("cost")
    assert second.upload("case", "other.m", data).read("cost") == pytest.approx(17479.9)
    assert second.upload("case", "case5.m", data).read("cost") == first.read("cost")
    assert second.state["chosen"] == first.state["chosen"]


def test_the_point_starts_afresh_when_other_loads_become_the_parameters():
    driver = Driver(NetworkPage(), p0=250)
    assert driver.set(parameters=TOTAL).session.state.point == [40 + 230 + 170]
    assert driver.set(p0=500).set(parameters=LOADS).session.state.point == [230, 170]
    assert driver.set(p0=100).set(first="1: Coast").session.state.point[0] == 0
    assert driver.set(**{"l6.limit": -5}).error["message"].endswith("expected 0 or more.")


def test_a_grids_own_loads_are_shown_or_said_to_be_out_of_range():
    pair = mpviz.Network(mpviz.Fleet(beta=[10], p_max=300), [1], [1, 2], [-20, 180], [(1, 2)])
    driver = Driver(NetworkPage(pair), parameters=LOADS)
    assert (driver.read("cost"), "outside" in driver.state["notes"]) == (1600, False)
    assert "own demand, 500 MW, lies outside" in Driver(NetworkPage(pair.replace(bus_loads=[0, 500]))).state["notes"]


def test_one_price_and_the_pieces_of_costs_are_called_what_they_are():
    readout = Driver(NetworkPage()).upload("case", "grid.m", (FOLDER / "case30pwl.m").read_bytes()).state["readout"]
    assert "the same at every bus" in readout
    assert "active pieces" in readout
