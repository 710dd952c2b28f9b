from mpviz.topics.household.page import HomeStorage
from tests.dashboard.driver import Driver


def meter_file(date="2024-02-01"):
    rows = (f"{date} {hour:02}:00;{1 + hour % 3},5;0" for hour in range(24))
    return "\n".join(["Time;Load (kW);Solar (kW)", *rows]).encode()


def test_the_readout_gives_eq_30_and_where_it_ends():
    driver = Driver(HomeStorage(), p0=2, p1=10)
    assert driver.read("cost") == 456.128
    assert driver.read("last-k") == 2.48
    assert "374.01 + 56.539\u202fk − 61.875/k" in driver.state["readout"]


def test_the_last_region_is_found_beyond_the_range_on_screen():
    assert Driver(HomeStorage(), k=[0.1, 1], p1=10).read("last-k") == 2.48


def test_a_pinned_point_stays_while_the_other_moves():
    driver = Driver(HomeStorage(), p0=0.1, p1=10).send("press", key="pin").drag("curve", 4)
    assert (driver.read("pinned"), driver.read("cost")) == (269.377, 582.741)
    assert "pinned" not in driver.send("press", key="pin").state["readout"]


def test_a_wrong_file_is_refused_and_the_earlier_one_stays():
    driver = Driver(HomeStorage()).upload("meter", "home.csv", meter_file())
    cost = driver.read("cost")
    assert driver.session.view.problem.load[:3].tolist() == [1.5, 2.5, 3.5]
    assert driver.upload("meter", "bill.pdf", b"%PDF-1.7\n\x00\x01").error["key"] == "meter"
    assert driver.set(p1=10).read("cost") == cost


def test_an_ambiguous_date_is_asked_about():
    driver = Driver(HomeStorage()).upload("meter", "home.csv", meter_file("01/02/2024"))
    assert driver.error["key"] == "dates"
    assert driver.set(dates="day first").error is None
    assert driver.controls["day"]["value"] == "2024-02-01"
