import pytest
from playwright.sync_api import expect

from tests.topics.network.cases import FOLDER


def test_the_demand_is_dragged_and_a_line_is_changed_and_taken_out(visitor):
    visitor.open("page=network").choose("example", "Three buses").drag("prices", 100)
    full = visitor.panel("grid").locator('.mp-marks path[stroke="#B42318"]')
    assert (visitor.read("price2"), full.get_attribute("d")) == (10, "")
    visitor.drag("prices", 200)
    assert (visitor.read("price2"), visitor.read("single"), visitor.read("flow")) == (50, 10, 100)
    assert full.get_attribute("d")
    assert visitor.type("l2.limit", 150).read("price2") == 10
    visitor.choose("line", "1: Dam–Port").control("l1.in_service").locator("input").click()
    assert visitor.settle().read("price2") == 30


def test_a_case_is_uploaded_and_two_of_its_loads_become_the_parameters(visitor):
    visitor.open("page=network").upload("case", FOLDER / "case5.m")
    assert visitor.read("cost") == pytest.approx(17479.9)
    visitor.choose("parameters", "Single loads").choose("first", "bus 2").choose("second", "bus 3")
    assert visitor.type("p0", 300).type("p1", 300).read("price1") == 26.38
    visitor.drag("regions", 50, 50)
    assert visitor.read("price1") == visitor.read("single") == 10
    visitor.upload("case", FOLDER / "case30.m").choose("bus", "8")
    assert visitor.read("price") == pytest.approx(3.7892, abs=1e-4)


def test_sensitivity_lights_only_the_active_limits_and_prices_them_as_the_cost_changes(visitor):
    visitor.open("page=network").page.locator("summary", has_text="Sensitivity").click()
    names = visitor.page.locator("td [data-line]")
    names.first.wait_for()
    is_lit = "one => getComputedStyle(one).backgroundColor !== 'rgba(0, 0, 0, 0)'"
    lit = names.evaluate_all(f"all => all.filter({is_lit}).map(one => one.innerText)")
    assert lit == ["limit of line Coast–Hub, towards Hub", "minimum of peaker"]
    assert "−70.013" in visitor.page.locator("tr", has_text="Coast–Hub, towards Hub").inner_text()


def test_a_point_that_is_typed_beyond_its_range_shows_where_it_is(visitor):
    box = visitor.open("page=network").control("p0").locator(".mp-number")
    for _ in range(2):
        box.fill("-50")
        box.press("Enter")
        expect(box).to_have_value("0")
