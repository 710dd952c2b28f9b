import pytest

import mpviz
from mpviz.pages import pages_for
from mpviz.topics.dispatch.page import Dispatch
from tests.dashboard.driver import Driver

FIVE = mpviz.examples.five_plants()


def test_the_demand_is_dragged_on_any_plot():
    driver = Driver(Dispatch())
    for panel in ("cost", "price", "stack"):
        assert driver.set(demand=300).drag(panel, 1500).read("price") == 119.368
    assert driver.drag("marginal", 0, 29.478).state["chosen"]["demand"] == pytest.approx(500, abs=0.01)


def test_edits_to_several_units_add_up_and_the_earlier_curve_stays():
    driver = Driver(Dispatch()).set(**{"u1.beta": 10}).set(unit="2: plant 2").set(**{"u2.in_service": False})
    expected = FIVE.replace(beta=[10, *FIVE.beta[1:]], in_service=[1, 0, 1, 1, 1])
    assert driver.read("cost") == pytest.approx(mpviz.solve(expected).value(800))
    assert "before your edits" in str(driver.panels["price"])
    assert driver.run_script()["problem"].beta[0] == 10


def test_units_are_added_and_removed():
    driver = Driver(Dispatch()).send("press", key="remove").send("press", key="add")
    assert driver.session.view.fleet.names == ("plant 2", "plant 3", "plant 4", "plant 5", "new unit 1")
    assert driver.controls["unit"]["value"] == "6: new unit 1"


def test_a_minimum_above_the_maximum_is_refused_by_name():
    driver = Driver(Dispatch()).set(**{"u1.p_min": 400})
    assert driver.error == {"key": "u1.p_min", "message": "plant 1: its minimum 400 is above its maximum 360."}


@pytest.mark.parametrize(
    "fleet",
    [
        mpviz.Fleet(beta=[1, 2], gamma=[0.1, 0]),
        mpviz.Fleet(beta=[1, 2], p_min=5, p_max=5),
        mpviz.Fleet(beta=[1, 2], cubic=0.01, p_min=[0, 1], p_max=9),
        mpviz.Fleet(beta=[1, 2], gamma=1, p_min=[-5, 1], p_max=9),
    ],
)
def test_unusual_fleets_can_be_explored(fleet):
    driver = Driver(*pages_for(fleet))
    assert driver.error is None
    assert driver.read("price") == pytest.approx(mpviz.solve(fleet).price(driver.controls["demand"]["value"]), rel=1e-5)
