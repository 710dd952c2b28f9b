"""What every page owes its visitors, on each of its examples."""

import pytest

from mpviz.dashboard.pages import all_pages
from tests.dashboard.driver import Driver

EXAMPLES = [
    pytest.param(type(page), example, id=f"{page.key}-{example}")
    for page in all_pages()
    for example in Driver(page).controls.get("example", {"options": [None]})["options"]
]


@pytest.mark.parametrize(("page", "example"), EXAMPLES)
def test_an_example_opens_solved_and_its_script_rebuilds_it(page, example):
    driver = Driver(page(), example=example)
    assert driver.error is None
    assert list(driver.panels) == driver.state["order"]
    scope = driver.run_script()
    assert scope["solution"].value(scope["point"]) == pytest.approx(driver.read("cost"), rel=1e-5, abs=1e-9)
    assert all(len(driver.download(name)) > 20 for name in driver.state["files"])


@pytest.mark.parametrize(("page", "example"), EXAMPLES)
def test_both_ends_of_every_slider_work(page, example):
    driver = Driver(page(), example=example)
    for key, control in driver.controls.items():
        if control["kind"] == "slider":
            for value in (control["low"], control["high"], control["value"]):
                error = driver.set(**{key: value}).error
                assert error is None or "is above its maximum" in error["message"], (key, value)


@pytest.mark.parametrize("page", all_pages(), ids=lambda page: page.key)
def test_a_damaged_link_still_opens_the_page(page):
    keys = Driver(type(page)()).controls
    for junk in ("<b>", [[]], {"a": 1}, 1e308):
        driver = Driver(type(page)(), **dict.fromkeys(keys, junk))
        assert driver.panels
        assert "could not do that" not in str(driver.error)
