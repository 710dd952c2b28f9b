import control
import numpy as np
import pytest

from mpviz import examples
from tests.problems import planned_cost


def test_a_dragged_start_gives_the_controllers_input(visitor):
    visitor.open("page=control").drag("regions", -7, -1)
    assert visitor.read("input") == 1
    visitor.drag("regions", 0.5, 0.2)
    start = visitor.value("p0"), visitor.value("p1")
    assert start == pytest.approx((0.5, 0.2), abs=0.1)
    assert visitor.read("cost") == pytest.approx(planned_cost(examples.double_integrator(), start), rel=1e-5)
    # With one step, the unconstrained input is −(0.5·position + 1.5·speed) / 2.25.
    assert visitor.type("horizon", 1).read("input") == pytest.approx(
        -(0.5 * start[0] + 1.5 * start[1]) / 2.25, rel=1e-5
    )


def test_the_mixed_integer_page_finds_the_input_through_its_tree(visitor):
    visitor.open('page=mixed-integer&example="Two parabolas"').drag("curve", 2.5)
    assert visitor.read("cost") == pytest.approx(2 * visitor.value("p0") ** 2, rel=1e-5)
    visitor.choose("example", "A plant with two modes").drag("regions", 5, 5)
    assert visitor.read("input") == -1
    lit = visitor.panel("trees").locator(".mp-marks path").first
    before, merged = lit.get_attribute("d"), visitor.read("operations")
    assert visitor.drag("regions", -1, 1).read("input") == pytest.approx(-0.668301, abs=0.05)
    assert lit.get_attribute("d") != before
    assert visitor.type("p0", 2).type("p1", -3).read("input") == pytest.approx(0.031267, abs=1e-6)
    assert visitor.type("rounds", 0).read("operations") > 4 * merged


def test_the_terminal_set_is_drawn_and_takes_plans_away(visitor):
    visitor.open("page=control").type("horizon", 1).drag("regions", 6, 2)
    assert visitor.read("input") == -1
    visitor.choose("terminal", "The LQR's cost and set")
    assert visitor.text("status") == "infeasible"
    assert "feasible without the set" in visitor.panel("regions").inner_text()
    K, P, _ = control.dlqr([[1, 1], [0, 1]], [[0.5], [1]], np.eye(2), 1)
    visitor.type("p0", 1).type("p1", 0)
    assert (visitor.read("input"), visitor.read("cost")) == pytest.approx((-K[0, 0], P[0, 0]), rel=1e-5)


def test_each_further_option_gives_its_input_or_cost(visitor):
    visitor.open("page=control&horizon=2&p0=1&p1=0").page.get_by_text("More options").click()
    # One force u held for two steps: 1 + (1 + u/2)² + u² + (1 + 2u)² + 4u² + 2u².
    assert visitor.type("control_horizon", 1).read("input") == pytest.approx(-2.5 / 11.25, rel=1e-5)
    assert visitor.type("change_weight", 5).read("input") == pytest.approx(-2.5 / 16.25, rel=1e-5)
    assert visitor.type("change_limit", 0.1).read("input") == -0.1
    assert visitor.choose("norm", "1-norm").read("cost") == 3
    assert visitor.type("p1", 2).choose("norm", "∞-norm").read("cost") == 2 + 3 + 5
    visitor.type("p0", 10)
    assert visitor.text("status") == "infeasible"
    assert visitor.type("soft_weight", 1).read("cost") == 10 + 12 + 14 + 2 + 4


def test_the_rooms_reference_is_dragged(visitor):
    visitor.open("page=control").choose("example", "A room that follows a reference").drag("regions", 8, 25)
    assert visitor.read("input") == 2
    assert visitor.type("change_limit", 0.5).read("input") == 1.5
    assert visitor.type("p0", 11).type("p1", 11).type("change_weight", 3).read("input") == 1  # 1 kW holds 11 °C


def test_whole_numbers_are_read_as_themselves(visitor):
    visitor.open("page=mixed-integer").choose("example", "A whole number of trucks").drag("curve", 8.9)
    assert "trucks = 3" in visitor.page.locator(".mp-readout").inner_text()
    assert "5 of 5 choices. The best 4:" in visitor.page.locator(".mp-readout").inner_text()
    assert visitor.read("cost") == 12
    assert visitor.type("price", 2).type("capacity", 4.5).read("cost") == 4
    visitor.open("page=your-problem").choose("example", "Whole numbers").type("p0", 2).type("p1", 10.5)
    assert (visitor.read("x0"), visitor.read("x1"), visitor.read("cost")) == (1, 3, 17)
