"""A home's meter file, day by day."""

from mpviz.topics.household.meter.reader import Meter, MeterDay, read_meter

__all__ = ["Meter", "MeterDay", "read_meter"]
