import pytest

from mpviz.topics.household.meter.headings import find_load, find_solar, unit_in


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("LOAD_KW", "kW"),
        ("Usage (kWh)", "kWh"),
        ("load_k_w", "kW"),
        ("Peak W", "W"),
        ("loadkwh", "kWh"),
        ("Load [kW·h]", "kWh"),
        ("Energy in kilowatt-hours", "kWh"),
        ("PV / W", "W"),
        ("loadWh", "Wh"),
        ("Power (watts)", "W"),
        ("Demand MW", "MW"),
        ("Power flow", None),
        ("PV 5 kWp", None),
        ("Sun W/m2", None),
        ("kW or kWh", None),
    ],
)
def test_units(heading, unit):
    assert unit_in(heading) == unit


@pytest.mark.parametrize(
    ("headings", "load", "solar"),
    [
        (["GG", "CL", "GC"], "GC", "GG"),
        (["Consumption kWh", "Generation kWh", "Usage cost"], "Consumption kWh", "Generation kWh"),
        (["Controlled load", "Load (kW)", "pvPower"], "Load (kW)", "pvPower"),
        (["Solar self-consumption", "Demand"], "Demand", None),
        (["Load A", "Load B", "Temperature"], None, None),
    ],
)
def test_roles(headings, load, solar):
    assert (find_load(headings), find_solar(headings)) == (load, solar)
