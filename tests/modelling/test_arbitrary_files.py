"""Whatever a visitor uploads gives either a usable day or an error of our own."""

from contextlib import suppress

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from mpviz.errors import MpvizError
from mpviz.topics.household.meter.reader import read_meter
from tests.files.saved_forms import as_csv, as_xlsx

ROWS = [["time", "load", "pv"], *([f"2024-03-31 {hour:02}:00+01:00", hour % 5, 0.5] for hour in range(24))]
CELLS = st.sampled_from(
    [
        *("", "time", "date", "period", "hour", "load", "pv kWh", "Total", "# note", '"', "n/a", "inf"),
        *("0", "1", "24", "-3", "0.5", "1,5", "1.234", "1e999", "1e308", "45000.5", "1700000000", "20240331"),
        *("00:00", "12:00", "24:00", "9 pm", "01:00+14:00", "02:00-11", "00:00-12:00", "31 Feb 2024"),
        *("2024-03-31", "2024-03-31 12:00", "01/02/03", "0001-01-01 00:00", "9999-12-31 24:00", "May 1 2"),
    ]
) | st.text(max_size=4)


def read_every_day(data):
    with suppress(MpvizError):
        meter = read_meter(data)
        for date in meter.days or [None]:
            day = meter.day(date, load=meter.columns[0], unit="kWh")
            assert day.load.shape == day.solar.shape == day.clock_hours.shape
            assert np.isfinite([day.load, day.solar]).all()


@given(st.sampled_from([b"", b"PK\x03\x04", b"\xff\xfe", b"sep=", b"a,b\n1,"]), st.binary())
def test_arbitrary_bytes(start, rest):
    read_every_day(start + rest)


@settings(max_examples=300)
@given(st.lists(st.lists(CELLS, max_size=4), max_size=6), st.sampled_from(",;\t"))
def test_arbitrary_cells(rows, separator):
    read_every_day(as_csv(rows, separator))


@settings(max_examples=300)
@given(st.dictionaries(st.tuples(st.integers(0, 24), st.integers(0, 2)), CELLS, max_size=3))
def test_a_meter_file_with_cells_changed(changes):
    read_every_day(as_csv([changes.get((i, j), cell) for j, cell in enumerate(r)] for i, r in enumerate(ROWS)))


@given(st.integers(0, 4000), st.binary(min_size=1, max_size=4))
def test_a_damaged_workbook(place, damage):
    data = as_xlsx(ROWS)
    read_every_day(data[:place] + damage + data[place + len(damage) :])
